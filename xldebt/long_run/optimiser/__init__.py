"""The cheapest issuance mix in the long run, under a cap on risk.

The files, from the public calls down:

    frontier.py       `optimal_mix`, `frontier` and their results
    criteria.py       the objectives and the risks to choose from
    paper.py          the search, where both are the paper's formulas
    moment_search.py  the search, where either is an exact moment
    fixed_order.py    the exact moments as smooth functions of the mix
"""
