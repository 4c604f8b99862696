"""A real portfolio in cells: its indicators, its redemptions and its projection.

These need pandas and the readers, which are imported on first use so that the other functions start quickly.
"""

from __future__ import annotations

import inspect
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import xldebt
from xldebt import InputError, values
from xldebt.notes import collecting
from xldebt_udfs.cells import Cells, Spill, shortened, single, table
from xldebt_udfs.declare import worksheet_function
from xldebt_udfs.instruments import scenario_of

if TYPE_CHECKING:
    import pandas as pd

    from xldebt import Portfolio

# Formulas look these up by label or by position, so a new one goes at the end.
INDICATORS = {
    "amount": "Amount",
    "debt_to_gdp": "Debt/GDP",
    "present_value": "Present value",
    "present_value_to_gdp": "Present value/GDP",
    "average_rate": "Average interest rate",
    "atm_years": "Average maturity",
    "due_1y_share": "Due within a year",
    "refixing_years": "Average time to refixing",
    "refixing_1y_share": "Refixing share",
    "fixed_rate_share": "Fixed-rate share",
    "foreign_share": "Foreign share",
}
PROJECTED = {
    "gdp": "GDP",
    "debt": "Debt",
    "debt_to_gdp": "Debt/GDP",
    "deficit": "Primary deficit",
    "cash_interest": "Cash interest",
    "accrued_cost": "Accrued cost",
    "financing": "Financing need",
    "average_rate": "Average interest rate",
    "average_maturity": "Average maturity",
    "due_share": "Due within a year",
    "refixing_share": "Refixing share",
    "foreign_share": "Foreign share",
}
_MIXED_UNITS = "Warning: the coupons seem to mix per cent and fractions. If they are right, set the option rate_unit."
_NOT_OPTIONS = ("source", "as_of", "sheet", "encoding", "first_row")


def _pairs(cells: Cells, field: str) -> dict[str, Any]:
    """A range of two columns, name and value. Rows with no value are left out."""
    result: dict[str, Any] = {}
    for row, pair in enumerate(table(cells)):
        if len(pair) != 2:
            raise InputError(field, "needs two columns: a name, and its value")
        if not values.is_blank(pair[1]):
            name = values.as_text(pair[0])
            if name is None or name.casefold() in result:
                raise InputError(field, "the name is blank" if name is None else f"names {name} twice", row, 0)
            result[name.casefold()] = pair[1]
    return result


def _options(cells: Cells) -> dict[str, Any]:
    return {name.replace(" ", "_"): value for name, value in _pairs(cells, "options").items()}


def _portfolio(bonds: Cells, as_of: Cells, options: Cells, year_end: Cells = None) -> Portfolio:
    from xldebt.readers.options import checked
    from xldebt.readers.portfolio import portfolio_fields
    from xldebt.tabular.dates import month_number

    rows = table(bonds)
    if len(rows) < 2:
        raise InputError("bonds", "needs a header row, and a row for each bond")
    day, given = single(as_of, "as_of"), _options(options)
    known = [name for name in inspect.signature(xldebt.read_portfolio).parameters if name not in _NOT_OPTIONS]
    for name in given:
        values.choice(name, "options", known)
    given.setdefault("year_end", month_number(single(year_end, "year_end")))
    # Where the coupons could be either, a cell that shows 4% holds 0.04, as in every other argument.
    fields, log = portfolio_fields(rows, day, replace(checked(given), unclear_unit="fraction"))
    return xldebt.Portfolio(**fields, **log.finished())


def _mixes_units(portfolio: Portfolio) -> bool:
    from xldebt.readers.rate_checks import mixed_kinds, telling

    return bool(mixed_kinds(telling(portfolio.table["coupon"].to_numpy()), portfolio.table["kind"].to_numpy()))


def _spill(
    header: Sequence[str], rows: Iterable[tuple[Any, Iterable[float]]], portfolio: Portfolio, more: Sequence[str] = ()
) -> Spill:
    """Labelled rows, with empty text for a figure that does not exist, and then the reader's warnings and `more`."""
    from xldebt.readers.bond_list import ROWS_LEFT_OUT

    body = [[label, *(float(x) if math.isfinite(x) else "" for x in figures)] for label, figures in rows]
    left_out = (note for note in portfolio.notes if note.code == ROWS_LEFT_OUT)
    doubts = dict.fromkeys([*portfolio.warnings, *left_out, *more])
    warnings = [[shortened(f"Warning: {text}"), *[""] * (len(header) - 1)] for text in doubts]
    return [list(header), *body, *warnings]


def _by_year(frame: pd.DataFrame, labels: dict[str, str], portfolio: Portfolio, more: Sequence[str] = ()) -> Spill:
    rows = zip(map(float, frame.index), frame[list(labels)].to_numpy().tolist(), strict=True)
    return _spill(["Year", *labels.values()], rows, portfolio, more)


@worksheet_function(spills=True, example="bonds as_of gdp")
def XD_PORTFOLIO(
    bonds: Cells, as_of: Cells = None, gdp: Cells = None, base_rates: Cells = None, options: Cells = None
) -> Spill:
    """The cost and risk indicators of a list of bonds: in total, domestic and foreign."""
    portfolio, rates = _portfolio(bonds, as_of, options), table(base_rates)
    base = _pairs(rates, "base_rates") if rates and len(rates[0]) > 1 else single(base_rates, "base_rates")
    with collecting():
        indicators = portfolio.indicators(single(gdp, "gdp"), base).reindex(list(INDICATORS))
    rows = zip(INDICATORS.values(), indicators[["total", "domestic", "foreign"]].to_numpy().tolist(), strict=True)
    spill = _spill(["Indicator", "Total", "Domestic", "Foreign"], rows, portfolio, indicators.attrs["warnings"])
    if _mixes_units(portfolio) and "rate_unit" not in _options(options):
        # A formula that picks out this row would never see the warning below it.
        spill[1 + list(INDICATORS).index("average_rate")][1:] = [_MIXED_UNITS, "", ""]
    return spill


@worksheet_function(spills=True, example="bonds as_of")
def XD_REDEMPTIONS(bonds: Cells, as_of: Cells = None, options: Cells = None) -> Spill:
    """The face value and the fixed coupons that a list of bonds pays in year 1, 2 and so on."""
    portfolio = _portfolio(bonds, as_of, options)
    return _by_year(portfolio.redemptions(), {"principal": "Principal", "coupons": "Coupons"}, portfolio)


def _forecast(cells: Cells) -> pd.DataFrame | None:
    import pandas as pd

    from xldebt.tabular import dates

    if not (filled := table(cells)):
        return None
    header, *rows = filled
    if len(header) < 2 or not isinstance(header[0], str | None):
        raise InputError("forecast", "needs a header row, a first column of dates or years, and a column of figures")
    # A date reaches a function as its serial number, which is above any year.
    days = [dates.one_date(x, "dmy") or x if isinstance(x, float | int) and x > 2500 else x for x, *_ in rows]
    return pd.DataFrame([row[1:] for row in rows], pd.Index(days, dtype=object), header[1:], dtype=object)


@worksheet_function(spills=True, example="bonds instruments gdp growth deficit_share as_of years")
def XD_PROJECT(
    bonds: Cells,
    instruments: Cells,
    gdp: Cells,
    growth: Cells,
    deficit_share: Cells,
    as_of: Cells = None,
    years: Cells = None,
    forecast: Cells = None,
    year_end: Cells = None,
    shares_of: Cells = None,
    options: Cells = None,
) -> Spill:
    """Debt, interest and risk by year, with no shocks, as a list of bonds is refinanced by a table of instruments."""
    from xldebt.economy.outlook import share_of_gdp

    portfolio = _portfolio(bonds, as_of, options, year_end)
    scenario = scenario_of(
        instruments,
        for_projection=True,
        growth=single(growth, "growth"),
        deficit=share_of_gdp(single(deficit_share, "deficit_share"), "deficit_share"),
        shares_of=single(shares_of, "shares_of", "issuance"),
    )
    try:
        outlook = xldebt.Outlook(
            single(gdp, "gdp"), forecast=_forecast(forecast), year_end=single(year_end, "year_end")
        )
        with collecting():
            projected = xldebt.DebtModel(scenario, portfolio, outlook).without_shocks(single(years, "years", 20.0))
    except InputError as error:
        raise _in_arguments(error) from None
    return _by_year(projected.table, PROJECTED, portfolio, projected.warnings)


def _in_arguments(error: InputError) -> InputError:
    """The model's error, with the argument and the place in its range that the user sees."""
    if error.field in ("index_name", "tenors", "kinds"):
        return InputError("instruments", error.cause.replace("add an index of that name", "add a row of that kind"))
    if error.field == "forecast_columns" and error.row is not None:
        return InputError("forecast", error.cause, 0, error.row + 1)
    if error.field in ("forecast", "forecast_dates") and error.row is not None:
        return InputError("forecast", error.cause, error.row + 1, 0 if error.column is None else error.column + 1)
    return error
