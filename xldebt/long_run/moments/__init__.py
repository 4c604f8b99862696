"""The exact long-run moments of debt and interest when the drivers are persistent.

The files, from the public calls down:

    exact.py           `exact_moments` and its result
    burn_in.py         `burn_in`: how long a simulation takes to forget its start
    solver.py          one scenario's moments, each worked out at most once
    existence.py       the growth rate below which a moment diverges
    convergence.py     raises the order of the expansion until the answer stops changing
    means.py           the linear system for the means
    variances.py       that for the second moments
    krylov.py          solves those systems
    expansion.py       the polynomials in which they are written
    factors.py         the rates as factors that each decay at one rate
    unit_cashflows.py  what one unit of issuance pays
    work.py            the limit on arithmetic
"""
