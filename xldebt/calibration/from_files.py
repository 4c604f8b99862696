"""From a debt office's files to a first model, in one call."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date, timedelta
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from xldebt import values
from xldebt.calibration import ages
from xldebt.calibration.calibration import Calibration
from xldebt.calibration.histories import calibrate
from xldebt.calibration.origins import Origin, assumption
from xldebt.calibration.starting_economy import starting_economy
from xldebt.calibration.starting_outlook import curve_doubts, with_outlook, with_strategies
from xldebt.calibration.starting_point import StartingPoint
from xldebt.calibration.starting_scenario import starting_scenario
from xldebt.core.periods import check_periods_per_year
from xldebt.economy.forecast import meaning_of
from xldebt.economy.macro import MacroModel
from xldebt.errors import DataError, InputError
from xldebt.notes import Note, about, warning
from xldebt.portfolio.portfolio import Portfolio
from xldebt.projection.assumptions import DEBT, GIVEN
from xldebt.readers.auctions import Mix, read_auctions
from xldebt.readers.forecast import read_forecast, read_from_today
from xldebt.readers.levels import Today, today_of
from xldebt.readers.macro import read_macro
from xldebt.readers.portfolio import read_portfolio
from xldebt.tabular.dates import month_number
from xldebt.tabular.reading import Log
from xldebt.types import Source

Options = Mapping[str, Mapping[str, object]]  # each reader's keyword arguments, by its file

READERS: dict[str, Callable[..., Any]] = {
    "portfolio": read_portfolio,
    "auctions": read_auctions,
    "history": calibrate,
    "macro": read_macro,
    "forecast": read_forecast,
}
_RESULTS = {"portfolio": Portfolio, "auctions": Mix, "history": Calibration}


def options_of(name: str) -> list[str]:
    """The options that may be given for one of `READERS`."""
    parameters = inspect.signature(READERS[name]).parameters.items()
    keywords = [key for key, parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY]
    keys = [key for key in keywords if key not in ("first_row", "periods_per_year")]
    return [*keys, "leave_out"] if name == "macro" else keys


def _options_by_file(options: Options | None, named: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Checked, with an entry for each of `READERS`. Only the files that are `named` may have any."""
    if not isinstance(options, Mapping | None) or not all(isinstance(x, Mapping) for x in (options or {}).values()):
        raise InputError("options", "give each file's options under its name, as in {'history': {'start': 1990}}")
    by_file: dict[str, dict[str, Any]] = {name: {} for name in READERS}
    for part, given in (options or {}).items():
        name = values.choice(part, "options", named)
        allowed = options_of(name)
        by_file[name] = {values.choice(key, f"options of {name}", allowed): value for key, value in given.items()}
    return by_file


@contextmanager
def _reading(name: str) -> Iterator[None]:
    """A question names its option with the file's part, as in portfolio.as_of."""
    try:
        yield
    except DataError as error:
        raise DataError(error.cause, error.option and f"{name}.{error.option}", error.choices) from None
    except InputError as error:
        raise InputError(
            name if error.field == "source" else error.field, error.cause, error.row, error.column
        ) from None


def _each_file(source: Any) -> tuple[Any, ...]:
    """A list of paths or tables is several sources. A list of rows is one."""
    if source is None:
        return ()
    is_list = isinstance(source, list | tuple)
    several = is_list and all(isinstance(one, str | PathLike | pd.DataFrame | pd.Series) for one in source)
    return tuple(source) if several else (source,)


def _read_from(source: Any) -> str:
    """Where something came from, in words."""
    names = [Path(one).name for one in _each_file(source) if isinstance(one, str | PathLike)]
    return f"Read from {', '.join(names)}" if names else GIVEN


def _read(name: str, source: Any, options: Mapping[str, Any]) -> Any:
    if source is None or isinstance(source, tuple(_RESULTS.values())):
        return source and values.of_type(source, name, _RESULTS[name])
    with _reading(name):
        return READERS[name](*(_each_file(source) if name == "history" else [source]), **options)


def _auctions(source: Source | Mix | None, options: Mapping[str, Any], as_of: date | None) -> Mix | None:
    """Those of the year to the portfolio's date, unless the options set a window."""
    if as_of and not options.keys() & {"start", "end"}:
        with suppress(DataError):  # if the auctions do not reach that date, their last full year will do
            return _read("auctions", source, {**options, "start": as_of - timedelta(days=364), "end": as_of})
    return _read("auctions", source, options)


def _forecast(
    source: Source | Sequence[Source] | None,
    options: Mapping[str, Any],
    start: StartingPoint,
    year_end: int | str | None,
    today: Today,
) -> tuple[pd.DataFrame | None, list[Note]]:
    """With its warnings. Of a file, what is past or has no place in the scenario is left out."""
    if source is None or (isinstance(source, pd.DataFrame) and not options):
        return source, []  # a DataFrame is as `Outlook` takes it
    usual: dict[str, Any] = {"year_end": year_end, "start": start.portfolio and start.portfolio.as_of + timedelta(1)}
    with _reading("forecast"):
        forecast = read_from_today(source, today, **usual | dict(options))
    doubts = list(forecast.attrs["warnings"])
    if idle := [name for name in forecast if meaning_of(name, start.scenario) is None]:
        said = f"{', '.join(idle)} is left out, since no debt or instrument goes with it."
        doubts.append(warning("forecast_not_used", said))
    return forecast.drop(columns=idle), doubts


def from_files(
    portfolio: Source | Portfolio | None = None,
    auctions: Source | Mix | None = None,
    history: Source | Sequence[Source] | Calibration | None = None,
    *,
    growth: float | str,
    periods_per_year: int = 1,
    gdp: float | None = None,
    macro: Source | Sequence[Source] | MacroModel | None = None,
    forecast: Source | Sequence[Source] | None = None,
    term_premium: float | None = None,
    year_end: int | str | None = None,
    options: Options | None = None,
) -> StartingPoint:
    """Build a first model from the debt outstanding, past auctions, and histories of yields and deficits.

    The mix is that of the auctions in the year to the portfolio's date. Today's yields are the latest curve in the
    histories up to that date, however old. Expected yields follow from that curve and a term premium, and the shocks
    from a macro model that is fitted to the histories. What no file gives is a round figure, marked "Assumed".

    Args:
        portfolio: a source for `read_portfolio`, or its result.
        auctions: a source for `read_auctions`, or its result.
        history: a source for `calibrate`, a list of paths or DataFrames, or its result.
        growth: of nominal GDP in the long run, as a fraction a year.
        periods_per_year: 1, 4 or 12: the model's period.
        gdp: nominal GDP over the year to the portfolio's date, in its units. Without it there is no outlook.
        macro: sources for `fit_macro`, such as output and prices, to use along with `history`; or a `MacroModel`.
            Nothing after the portfolio's date is fitted, unless the option `end` says so.
        forecast: a source for `read_forecast`, or a DataFrame as `Outlook` takes it.
        term_premium: what a 10-year bond is expected to cost beyond rolling bills, as a fraction a year. By default
            it is assumed to be 0.005.
        year_end: the month in which the fiscal year ends, as 9 or "September". The years of a schedule or a forecast
            end then too.
        options: each reader's own options, as in {"portfolio": {"as_of": "2025-03-31"}, "history": {"start": 1990}}.

    Returns:
        What `example` does: a `model`, and its `scenario`, `portfolio` and `outlook`, with `strategies` and `stresses`
        to start from, the `sources` of the inputs, and `warnings`.

    Example:
        >>> bonds = [["Type", "Coupon (%)", "Maturity", "Outstanding"], ["Bond", 4, "2030-06-30", 300]]
        >>> start = xd.from_files(bonds, growth=0.05, gdp=500, options={"portfolio": {"as_of": "2025-12-31"}})
        >>> start.scenario.labels, start.scenario.rates, start.portfolio.outstanding, start.outlook.term_premium
        (('5Y',), (0.04,), 300.0, 0.005)
    """
    sources = {
        "portfolio": portfolio,
        "auctions": auctions,
        "history": history,
        "macro": history if macro is None else macro,
        "forecast": forecast,
    }
    of_outlook = {"macro": macro, "forecast": forecast, "term_premium": term_premium, "year_end": year_end}
    if gdp is None and (needing := [name for name, given in of_outlook.items() if given is not None]):
        raise InputError("gdp", f"give it too: {needing[0]} is part of the outlook, which needs GDP")
    growth, per_year = values.rate(growth, "growth"), check_periods_per_year(periods_per_year)
    by_file = _options_by_file(options, [name for name in READERS if sources[name] is not None])
    log, warned_files = Log(), {}

    def warn_of(file: str, doubts: Iterable[Note]) -> None:
        for doubt in about(file, doubts):
            log.warnings.append(doubt)
            warned_files[doubt] = file

    debt = _read("portfolio", portfolio, {"year_end": month_number(year_end)} | by_file["portfolio"])
    as_of = debt.as_of if debt else None
    mix = _auctions(auctions, by_file["auctions"], as_of)
    calibration = _read("history", history, by_file["history"])
    warn_of("portfolio", debt.warnings if debt else ())
    warn_of("auctions", mix.warnings if mix else ())
    warn_of("history", calibration.doubts if calibration else ())
    warn_of("auctions", ages.old_auctions(mix, as_of))
    warn_of("history", ages.old_estimates(calibration, as_of))

    start = starting_scenario(debt, mix, calibration, growth, per_year)
    log.warnings += start.warnings
    if debt:
        start.sources.append(Origin("Portfolio", f"{debt.securities:,} lines", _read_from(portfolio), covers=[DEBT]))
    if gdp is not None:
        gdp = values.positive(gdp, "gdp")
        if not isinstance(macro, MacroModel):
            with _reading("macro"):
                economy = starting_economy(_each_file(macro), by_file["macro"], calibration, as_of, gdp, growth)
            macro = economy.model
            warn_of("macro", economy.warnings)
            if economy.unfitted:
                start.sources.append(assumption("Macro model", economy.unfitted, "Assumed, for this reason"))
        today = today_of(debt, gdp, by_file["portfolio"])
        ahead, doubts = _forecast(forecast, by_file["forecast"], start, year_end, today)
        warn_of("forecast", doubts)
        start = with_outlook(start, gdp, macro, ahead, term_premium, year_end, _read_from(forecast))
        log.warnings += curve_doubts(start)
    return replace(with_strategies(start), warnings=log.finished()["warnings"], warned_files=warned_files)
