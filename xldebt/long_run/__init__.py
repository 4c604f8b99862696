"""Cameron (2026), whole: closed forms, simulation, exact moments, the frontier and the verdict."""
