"""The decorator that makes a Python function a worksheet function, and the help for its arguments.

All help is ASCII and under 255 characters, because it goes into VBA and the function wizard.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar

from xldebt_udfs.cells import finite

F = TypeVar("F", bound=Callable[..., Any])
P = ParamSpec("P")
T = TypeVar("T")

CATEGORY = "xldebt"
FROM_1904 = "_1904"  # what saved macros add to a function's name in a workbook with the 1904 date system

ARGUMENT_HELP = {
    "tenors": "Tenors in whole years, as a row or column: 10 or 10Y.",
    "shares": "Each tenor's share of gross issuance. They must sum to 100%.",
    "stock_shares": "Each tenor's share of the debt stock. They must sum to 100%.",
    "rates": "Each tenor's mean interest rate, as a fraction: 4% is 0.04.",
    "growth": "Yearly growth of nominal GDP and the deficit, as a fraction: 8% is 0.08.",
    "index_growth": "Yearly inflation or depreciation that a row is indexed to: one value per row, "
    "0 for a nominal bond. Default 0.",
    "deficit": "The mean yearly primary deficit, in the unit that you want for the result. Default 1.",
    "rate_vols": "Standard deviation of the yearly shock to rates: one value, or one per tenor. Default 0.",
    "deficit_vol": "Standard deviation of the yearly shock to the deficit, in its unit. Default 0.",
    "correlation": "Correlation of each rate's shock with the deficit's. Default 0.",
    "rate_persistence": "The part of a rate shock that is left after a year: one value, or one per tenor. Default 0.",
    "deficit_persistence": "The part of a deficit shock that is left after a year. Default 0.",
    "max_rollover": "The largest share of debt that may fall due within a year: 30% is 0.3.",
    "min_shares": "The lowest share of issuance: one value, or one per tenor. Default 0.",
    "max_shares": "The highest share of issuance: one value, or one per tenor. Default 1.",
    "grace": "For loans, the years before equal yearly repayments begin: one cell per tenor, blank for a bond "
    "that is repaid at maturity. Default all blank.",
    "instruments": "A table with the columns tenor, share, rate and, if needed, kind, index growth and grace period. "
    "It may have a header row.",
    "periods_per_year": "How often debt is issued: 1, 4 or 12 times a year. Default 1.",
    "shares_of": "What the table's shares are shares of: issuance or stock. Default issuance.",
    "bonds": "The debt outstanding, with a header row: maturity, amount, coupon and, if needed, kind. Any list or "
    "schedule that xldebt reads from a file will do.",
    "as_of": "The date on which the bonds were outstanding. By default, the date that the list gives.",
    "gdp": "Nominal GDP over the year to that date, in the bonds' unit.",
    "base_rates": "The rate over which floaters pay their spread: one value, or two columns that give it for home "
    "and for each currency. By default, the list's own coupons.",
    "options": "Two columns, name and value, for what the list leaves open, such as currency and EUR. XD_CHECK "
    "names any option that is needed.",
    "deficit_share": "The yearly primary deficit as a share of GDP: 3% is 0.03. A surplus is negative.",
    "years": "How many years to project. Default 20.",
    "forecast": "A table with dates or years in its first column, under headers such as 10Y, growth, inflation or "
    "deficit. Any cell may be blank. By default, rates and growth stay as given.",
    "year_end": "The month in which the fiscal year ends, from 1 to 12. By default, years end on the anniversary "
    "of as_of.",
    "function_name": 'The function to check, in quotes: "XD_PHI".',
    **{f"input_{n}": f"That function's argument number {n}." for n in range(1, 12)},
}


class Argument(NamedTuple):
    name: str
    help: str
    optional: bool


class Function(NamedTuple):
    name: str
    summary: str
    arguments: tuple[Argument, ...]
    function: Callable[..., Any]
    spills: bool
    example: tuple[str, ...]  # keys of `catalogue.SAMPLE`, one for each argument given

    @property
    def reads_dates(self) -> bool:
        """Whether it matters from which day the workbook counts. XD_CHECK may be given any function's arguments."""
        return any(argument.name in ("as_of", "function_name") for argument in self.arguments)

    @property
    def signature(self) -> str:
        """As Excel's documentation writes it: XD_LADDER(tenors, shares, growth, [index_growth])."""
        names = (f"[{argument.name}]" if argument.optional else argument.name for argument in self.arguments)
        return f"{self.name}({', '.join(names)})"


DECLARED: dict[str, Function] = {}


def worksheet_function(*, spills: bool = False, example: str = "") -> Callable[[F], F]:
    """Declare a function. Its docstring is its summary.

    `example` holds keys of the sample, apart by spaces; by default they are the required arguments' names.
    """

    def declare(function: F) -> F:
        arguments = tuple(
            Argument(name, ARGUMENT_HELP[name], parameter.default is not parameter.empty)
            for name, parameter in inspect.signature(function).parameters.items()
        )
        keys = tuple(example.split() or (argument.name for argument in arguments if not argument.optional))
        summary = " ".join((function.__doc__ or "").split())
        DECLARED[function.__name__] = Function(function.__name__, summary, arguments, function, spills, keys)
        return function

    return declare


def with_arguments_of(read: Callable[P, T]) -> Callable[[Callable[[T], float]], Callable[P, float]]:
    """For functions that share a list of arguments. Each takes those of `read`, and is handed what `read` returns."""

    def decorate(figure: Callable[[T], float]) -> Callable[P, float]:
        @wraps(figure)
        def function(*args: P.args, **kwargs: P.kwargs) -> float:
            return finite(figure(read(*args, **kwargs)))

        function.__signature__ = inspect.signature(read).replace(return_annotation="float")  # type: ignore[attr-defined]
        return function

    return decorate
