"""The paper, Cameron (2026): where the debt settles if one issuance mix is kept for ever.

All of it is here, and nothing of today's portfolio is: that is the subject of `xldebt.projection`. Every call takes a
`Scenario`. That class, and the process of its rates and deficits, are in `xldebt.core`, since both subjects use them.

    baseline.py         the paper's example
    formulas.py         its closed forms, per period: Φ, WAC, θ₁, E(Q) and E(I)
    steady.py           `steady_state`: those formulas for a scenario, in annual terms
    steady_measures.py  the name and meaning of each long-run measure
    simulation/         `simulate` and `impulse_responses`: its Monte Carlo
    moments/            `exact_moments` and `burn_in`: the true means and variances, where rates persist
    optimiser/          `optimal_mix` and `frontier`: the cheapest mix under a cap on risk
    experiments.py      `paper_experiments`: its figures by allocation and by correlation
    verdict.py          `verdict`: whether the debt is sustainable, in a sentence

Each of the three folders lists its own files in the same way.
"""
