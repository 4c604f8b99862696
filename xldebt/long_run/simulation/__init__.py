"""The paper's Monte Carlo: one engine for every kind of debt, driver process and starting ladder."""
