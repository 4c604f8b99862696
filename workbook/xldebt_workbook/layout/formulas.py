"""The five metrics as Excel formulas: the one source of the dashboard's cells and of the named LAMBDAs.

A step is a formula in which `{name}` stands for another step. A row step has a value for each row of the
issuance table. The dashboard and the LAMBDAs each add the steps that fetch their own inputs.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from xldebt import limits


class Step(NamedTuple):
    """One formula, with a single value or with one for each row of the issuance table."""

    formula: str
    per_row: bool = False

    @property
    def uses(self) -> list[str]:
        return list(dict.fromkeys(re.findall(r"\{(\w+)\}", self.formula)))


class Check(NamedTuple):
    """A condition that must hold wherever the step `guards` is used."""

    guards: str
    holds: str
    problem: str
    per_row: bool = False


def row(formula: str) -> Step:
    """A step with a value for each row of the issuance table."""
    return Step(formula, per_row=True)


def number_from_text(text: str) -> str:
    """`4%` and `4,5 %` in any locale. What Excel would take for a date, a time or money is an error."""
    tidy = f'SUBSTITUTE(TRIM({text})," %","%")'
    odd = "+".join(f'ISNUMBER(FIND("{mark}",{tidy}))' for mark in " :/($€£") + f'+ISNUMBER(FIND("-",{tidy},2))'
    either_way = f'(LEFT(RIGHT({tidy},4))=",")*(RIGHT({tidy})<>"%")*(LEFT(SUBSTITUTE({tidy},"-",""))<>"0")'
    point = "MID(1/2,2,1)"
    local = f'SUBSTITUTE(SUBSTITUTE({tidy},",",{point}),".",{point})'
    return f"IF({odd}+{either_way}>0,NA(),VALUE({local}))"


def number(cell: str) -> str:
    """A cell's number, also if it was typed as text."""
    return f"IF(ISNUMBER({cell}),{cell},{number_from_text(cell)})"


_UNITS = "years year yrs yr y quarters quarter q months month mos mo m weeks week wks wk w".split()  # noqa: SIM905


def marked_tenor(cell: str) -> str:
    """The text of a tenor, with a bar for its unit."""
    text = f"LOWER(TRIM({cell}))"
    for unit in (*_UNITS, " |", "-|"):
        text = f'SUBSTITUTE({text},"{unit}","|")'
    return text


def bare_tenor(marked: str) -> str:
    """The text of `marked_tenor` without its bar."""
    return f'IF(RIGHT({marked})="|",LEFT({marked},LEN({marked})-1),{marked})'


def tenor(cell: str, bare: str) -> str:
    """Years, from the cell and its text without the unit."""
    per_year = {"q": 4, "m": 12, "w": 52}
    units = "".join(f'+{count - 1}*ISNUMBER(SEARCH("{letter}",{cell}))' for letter, count in per_year.items())
    return f"IF(ISNUMBER({cell}),{cell},{number_from_text(bare)}/(1{units}))"


def annuity(periods: str, z: str) -> str:
    """1 + z + … + z^(periods − 1). Near z = 1 the quotient would lose its digits."""
    return f"IF(ABS({z}-1)<0.00000001,{periods}*(1+({periods}-1)*({z}-1)/2),(1-{z}^{periods})/(1-{z}))"


def loan_stock(grace: str, instalments: str, z: str) -> str:
    """The mean of `annuity` over a loan's instalments. Near z = 1 it takes a series, as the quotient loses digits."""
    series = "1"
    for term in (4, 3, 2, 1):
        series = f"1+({instalments}-{term})*({z}-1)/{term + 2}*({series})"
    quotient = f"({instalments}-{z}*(1-{z}^{instalments})/(1-{z}))/({instalments}*(1-{z}))"
    repaying = f"IF({instalments}*ABS({z}-1)<0.01,({instalments}+1)/2*({series}),{quotient})"
    return f"({annuity(grace, z)}+{z}^{grace}*{repaying})"


def is_whole_periods(years: str, periods: str) -> str:
    """Whether some years are that many periods. A month has no exact decimal, so 0.083 will do."""
    return f"ABS({years}*{{per_year}}-{periods})<=IF({{per_year}}=12,0.005,0.000000001)"


def is_rate(step: str, cell: str) -> str:
    """Whether a value, typed in `cell`, lies where a yearly rate can. From 100% it follows `xldebt.plausible`."""
    usual = f"{limits.HIGHEST_RATE:g}"
    in_company = f"IF({step}<={limits.TIMES_LEVEL}*{{level}},{limits.HIGHEST_BARE_RATE:g},{usual})"
    high = f'IF(RIGHT(TRIM({cell}))="%",{limits.HIGHEST_STATED_RATE:g},{in_company})'
    return f"AND({step}>{limits.LOWEST_RATE},{step}<IF({step}<{usual},{usual},{high}))"


# These need, per row: years, typed_share, rate_cell, annual_rate, rate_vol, share, coupon, uplift and covariance;
# and once: per_year, row_count, growth_cell, annual_growth, trend, mean_deficit, shock_size and rho.
STEPS = {
    "level": Step("MIN(LARGE({annual_rate},1),{annual_growth})"),
    "periods": row("ROUND({years}*{per_year},0)"),
    "decay": row("(1+{uplift})/(1+{trend})"),
    "annuity": row(annuity("{periods}", "{decay}")),
    "soon": row("MIN({periods},{per_year})"),
    "row_cost": row("{coupon}+{uplift}*(1+{coupon})"),
    "held": row("{share}*{annuity}"),
    "falling_due": row("{share}*{decay}^({periods}-{soon})*" + annuity("{soon}", "{decay}")),
    "held_cost": row("{held}*{row_cost}"),
    "held_room": row("{held}*({trend}-{row_cost})"),
    "held_coupon": row("{held}*(1+{uplift})*{coupon}"),
    "held_covariance": row("{held}*(1+{uplift})*{covariance}"),
    "moving": row("IF({rate_vol}>0,1,0)"),
    "headroom": Step("SUM({held_room})/(1+{trend})"),
    "issuance": Step("({mean_deficit}/{per_year}+SUM({held_covariance})/(1+{trend}))/{headroom}"),
    "feedback": Step("1-{headroom}"),
    "rollover": Step("SUM({falling_due})/SUM({held})"),
    "mean_cost": Step("{per_year}*SUM({held_cost})/SUM({held})"),
    "debt": Step("{issuance}*SUM({held})"),
    "interest": Step("{per_year}*({issuance}*SUM({held_coupon})+SUM({held_covariance}))"),
}
METRICS = {"phi": "feedback", "theta1": "rollover", "wac": "mean_cost", "eq": "debt", "ei": "interest"}
LEVELS = ("eq", "ei")  # which exist only when headroom is above 0

_AS_FRACTION = "must be a number between -50% and 100% (8% is 0.08), unless rates and growth are both high"
CHECKS = [
    Check(
        "years",
        f"AND({{row_count}}>0,{{row_count}}<={limits.MAX_ROWS})",
        f"give 1 to {limits.MAX_ROWS} tenors",
    ),
    Check(
        "years",
        f"AND({{periods}}>=1,{{years}}<={limits.MAX_TENOR_YEARS},{is_whole_periods('{years}', '{periods}')})",
        f"each tenor must be a whole number of periods, up to {limits.MAX_TENOR_YEARS} years",
        per_row=True,
    ),
    Check("typed_share", "{typed_share}>=0", "each share must be a number, not negative", per_row=True),
    Check(
        "typed_share",
        f"ABS(SUM({{typed_share}})-1)<={limits.SHARE_ROUNDING:f}*{{row_count}}+0.000000000001",
        "the shares must sum to 100%",
    ),
    Check("annual_rate", is_rate("{annual_rate}", "{rate_cell}"), f"each rate {_AS_FRACTION}", per_row=True),
    Check("annual_growth", is_rate("{annual_growth}", "{growth_cell}"), f"growth {_AS_FRACTION}"),
    Check("mean_deficit", "ISNUMBER({mean_deficit})", "the deficit must be a number"),
    Check(
        "rate_vol",
        "AND({rate_vol}>=0,{rate_vol}<1)",
        "each volatility must be from 0% to below 100%",
        per_row=True,
    ),
    Check("shock_size", "{shock_size}>=0", "the deficit's volatility must be a number, not negative"),
    Check("rho", "ABS({rho})<=1", "the correlation must be between -1 and 1"),
    Check(
        "rho",
        "IF({shock_size}>0,SUM({moving})*{rho}^2,0)<=1+(SUM({moving})-1)*{between_rates}+0.000000001",
        "so many rates cannot all be so correlated with the deficit",
    ),
]


def needed(targets: Iterable[str], steps: Mapping[str, Step]) -> list[str]:
    """The steps that the targets rest on, each after those that it uses."""
    order: dict[str, None] = {}
    for name in targets:
        if name not in order:
            order |= dict.fromkeys([*needed(steps[name].uses, steps), name])
    return list(order)


def failure_steps(checks: Iterable[Check]) -> dict[str, Step]:
    """For check n, the step `fails_n`: 1 where it does not hold or cannot be worked out, else 0."""
    return {f"fails_{n}": Step(f"IFERROR(IF({check.holds},0,1),1)", check.per_row) for n, check in enumerate(checks)}
