"""The paper's Monte Carlo: one engine for every kind of debt and every process of the drivers.

The files, from the public calls down:

    simulate.py       `simulate` and its result
    responses.py      `impulse_responses`, and time averages along single paths
    last_year.py      the last year alone, for several scenarios on the same shocks
    starting_debt.py  what paths start with: no debt, or the steady state
    yearly.py         what is recorded of each path at each year's end
    accounts.py       the budget identity, one period at a time
    effort.py         the time and memory that a run will take
"""
