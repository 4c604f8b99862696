"""All the metrics of a whole instrument table: bills, floaters, linkers and foreign debt."""

from __future__ import annotations

import re
from typing import Any

from xldebt import Index, InputError, Scenario, limits, steady_state, values
from xldebt.core.drivers import CURRENCY, PRICE_INDEX, PRICES
from xldebt.core.labels import FIXED, FLOATING, INDEXED, KIND_WORDS
from xldebt.long_run.steady_measures import MEASURES, STRUCTURE
from xldebt.tabular.words import CURRENCIES
from xldebt_udfs.cells import Cells, Spill, finite, single, table
from xldebt_udfs.declare import worksheet_function

# Formulas look these up by label or by position, so a new one goes at the end.
_SHOWN = ("phi", "theta1", "wac", "eq", "ei", "accrued_cost", "cost_ratio", "issuance", "half_life", *STRUCTURE)
LABELS = {name: MEASURES[name].label for name in _SHOWN}
NO_VALUE = "no long-run value"

_FIELD = "instruments"
_COLUMNS = ("tenors", "shares", "rates", "kinds", "index_growth", "grace")


def _is_heading(cell: Any) -> bool:
    """Words, as against a number, a mistyped number or an error."""
    return isinstance(cell, str) and cell.strip()[:1].isalpha()


def _index_kind(kind: str, growth: Any, row: int) -> str:
    """Whether a row is indexed to prices or to a currency."""
    if KIND_WORDS.get(kind.casefold()) == INDEXED or PRICES.search(kind):
        return PRICE_INDEX
    # Without a depreciation, three capitals are more likely FIX or BTP than a currency.
    if kind.casefold() == "foreign" or kind in CURRENCIES or (re.fullmatch("[A-Z]{3}", kind) and growth):
        return CURRENCY
    raise InputError(
        "kinds",
        f"'{kind[:40]}' is not fixed, floating, indexed, foreign, or a currency code with its depreciation",
        row,
    )


def _split(cell: Any) -> tuple[str, bool]:
    """`USD floating` as its index, and that it floats on that index's short rate."""
    kind = FIXED if values.is_blank(cell) else str(cell).strip()
    index, _, last = kind.rpartition(" ")
    return (index.strip(), True) if index and KIND_WORDS.get(last.casefold()) == FLOATING else (kind, False)


def _kinds(cells: list[Any], growths: list[Any], keep_names: bool) -> tuple[list[str], list[Index]]:
    """Each row's kind as the model names it, and the indices.

    Rows with one rate of growth share an index, unless they must `keep_names` or a floater needs its own short rate.
    """
    names: list[str] = []
    indices: dict[str, Index] = {}
    kinds = [_split(cell) for cell in cells]
    keep_names = keep_names or any(floats for _, floats in kinds)
    for row, ((kind, floats), typed) in enumerate(zip(kinds, growths, strict=True)):
        growth = None if values.is_blank(typed) else values.rate_among_others(typed, "index_growth", row)
        name = INDEXED if floats else KIND_WORDS.get(kind.casefold(), INDEXED)
        if name == INDEXED:
            family = _index_kind(kind, growth, row)
            typed_name = "inflation" if KIND_WORDS.get(kind.casefold()) == INDEXED else kind
            name = typed_name if keep_names else f"{family} {growth}"
            index = Index(name, values.rate_among_others(growth, "index_growth", row), kind=family)
            if indices.setdefault(name.casefold(), index).growth != index.growth:
                raise InputError("index_growth", f"an earlier row gives {name} another rate of growth", row)
        elif growth:
            raise InputError("index_growth", f"a {name} row has no index: make it indexed or foreign", row)
        names.append(f"{name} {FLOATING}" if floats else name)
    if len(indices) > limits.MAX_INDICES:
        raise InputError(_FIELD, f"has {len(indices)} rates of index growth; the limit is {limits.MAX_INDICES}")
    return names, list(indices.values())


def _fewest_periods(tenors: list[Any]) -> int:
    """The fewest periods a year in which every tenor is whole."""
    years = values.each(tenors, "tenors", values.years)
    return next((count for count in (1, 4) if all((count * tenor).is_integer() for tenor in years)), 12)


def scenario_of(instruments: Cells, for_projection: bool = False, **economy: Any) -> Scenario:
    """In a projection the indices keep their names, to match the portfolio's, and the tenors set the period."""
    rows = table(instruments)
    if any(not 3 <= len(row) <= len(_COLUMNS) for row in rows):
        raise InputError(_FIELD, "needs 3 to 6 columns: tenor, share, rate, kind, index growth and grace period")
    skipped = 1 if rows and all(map(_is_heading, rows[0][:3])) else 0
    body = [row + [None] * (len(_COLUMNS) - len(row)) for row in rows[skipped:]]
    if not 0 < len(body) <= limits.MAX_ROWS:
        raise InputError(_FIELD, f"has {len(body):,} rows; give 1 to {limits.MAX_ROWS}")
    tenors, shares, rates, kinds, growths, grace = map(list, zip(*body, strict=True))
    try:
        names, indices = _kinds(kinds, growths, for_projection)
        if for_projection:
            economy["periods_per_year"] = _fewest_periods(tenors)
        return Scenario(tenors, shares, rates, kinds=names, indices=indices, grace=grace, **economy)
    except InputError as error:
        if error.row is None:
            raise
        raise InputError(_FIELD, error.cause, error.row + skipped, _COLUMNS.index(error.field)) from None


@worksheet_function(spills=True, example="instruments growth deficit periods_per_year")
def XD_METRICS(
    instruments: Cells,
    growth: Cells,
    deficit: Cells = None,
    periods_per_year: Cells = None,
    shares_of: Cells = None,
) -> Spill:
    """Every long-run metric of a table of fixed, floating, indexed and foreign bonds and loans, beside its label."""
    given = scenario_of(
        instruments,
        growth=single(growth, "growth"),
        deficit=single(deficit, "deficit", 1.0),
        periods_per_year=single(periods_per_year, "periods_per_year", 1.0),
        shares_of=single(shares_of, "shares_of", "issuance"),
    )
    figures = steady_state(given).to_dict()
    return [[label, NO_VALUE if (figure := figures[key]) is None else finite(figure)] for key, label in LABELS.items()]
