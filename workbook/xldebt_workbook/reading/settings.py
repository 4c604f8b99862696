"""What each analysis needs besides the scenario."""

from __future__ import annotations

from collections.abc import Container
from contextlib import suppress
from datetime import datetime, time
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xldebt import DataError, Scenario, limits, steady_state, values
from xldebt.notes import Note, warning
from xldebt.numerics.runner import Sampling, check_sampling
from xldebt.tabular.words import listed, quoted
from xldebt_workbook.layout import inputs
from xldebt_workbook.layout.parts import Rows, cell_at
from xldebt_workbook.layout.sheets import FIELDS
from xldebt_workbook.reading.entries import BARE_DAYS, Entries, on_row
from xldebt_workbook.reading.readings import in_workbook_words, reader_options

if TYPE_CHECKING:
    from xldebt import Portfolio, Stress

_FAN = ("fan_low", "fan_middle", "fan_high")
_AS_OF, _HEADERS = "As of", ["Security", "Kind"]  # how an imported list starts


def read_sampling(entries: Entries, scenario: Scenario, key: str = "years", most: int = limits.MAX_PERIODS) -> Sampling:
    """`key` is the input that holds the horizon, which may be `most` years."""
    per_year = scenario.periods_per_year
    with entries.locating({"percentiles": _FAN, "periods": key}):
        years = values.whole(entries.value(key), key, 1, min(most, limits.MAX_PERIODS // per_year))
        fan = [entries.value(edge) for edge in _FAN]
        return check_sampling(entries.value("paths"), years * per_year, entries.value("seed"), fan, per_year)


def read_start(entries: Entries, scenario: Scenario) -> tuple[str, list[Note]]:
    """Where paths start, and a warning if that is not what was asked for."""
    with entries.locating():
        start = entries.choice("start", inputs.STARTS)
    if start == "steady" and not steady_state(scenario).deficit_driven:
        said = "Φ is not below 1, so there is no steady state to start from. Paths start from no debt."
        return "empty", [warning("no_steady_start", said)]
    return start, []


def read_bounds(entries: Entries) -> dict[str, list[Any]]:
    """The lowest and highest share of each instrument, as the frontier's arguments."""
    table = entries.columns(inputs.ISSUANCE)
    blanks = {"min_shares": 0.0, "max_shares": 1.0}
    return {key: [blank if cell is None else cell for cell in table[key]] for key, blank in blanks.items()}


def portfolio_rows(portfolio: Portfolio) -> Rows:
    """As Import writes it: with its own date, so that the list stands alone."""
    return [[_AS_OF, datetime.combine(portfolio.as_of, time())], *portfolio.to_rows()]


def _warn_of_another_date(entries: Entries, portfolio: Portfolio) -> None:
    """An as-of date that is typed takes the place of the one that Import wrote."""
    if isinstance(day := entries.value("portfolio", 0, 1), datetime) and day.date() != portfolio.as_of:
        said = (
            f"{entries.where('portfolio_as_of')}: the list below is that of {day:%Y-%m-%d}, so it does not hold the "
            f"debt of {portfolio.as_of}."
        )
        entries.warnings.add(warning("list_of_another_date", said, "Import a list of that date, or clear this cell."))


def _warn_of_idle_options(entries: Entries, used: Container[str]) -> None:
    """These options act on the file, so they do nothing once no file is named."""
    if "portfolio_file" not in entries.areas or entries.value("portfolio_file") is not None:
        return
    for key in ("portfolio_where", "portfolio_exchange_rates"):
        if entries.value(key) and FIELDS[key].argument not in used:
            said = f"{entries.where(key)}: this is not used, since the list below is already imported."
            remedy = "Name its file and press Import, or clear this cell."
            entries.warnings.add(warning("option_not_used", said, remedy))


def _read_imported_list(entries: Entries, rows: Rows, first_row: int) -> Portfolio:
    """The list as Import wrote it, perhaps edited since.

    The options on the sheet were for the file, and could misread this list. So each is used only once the reader
    asks for it, as it does for a row added by hand.
    """
    from xldebt import read_portfolio
    from xldebt.readers.coupon_dates import coupons_a_year

    typed = entries.options("portfolio")
    used = {"as_of": typed["as_of"] or imported_as_of(entries)}
    while True:
        try:
            portfolio = read_portfolio(rows, first_row=first_row, **used)
            break
        except DataError as error:
            if error.option == "rate_unit":
                raise DataError(f"{error.cause} In an imported list rates are fractions: type 4% as 0.04.") from None
            if error.option is None or error.option in used or typed.get(error.option) is None:
                raise
            used[error.option] = typed[error.option]
    _warn_of_another_date(entries, portfolio)
    _warn_of_idle_options(entries, used)
    if (given := typed["coupons_per_year"]) is not None:
        portfolio = read_portfolio(rows, first_row=first_row, **used | {"coupons_per_year": given})
        fixed = portfolio.table.query("coupon > 0 and not floating")["frequency"]
        if len(fixed) and coupons_a_year(str(entries.text("portfolio_coupons_per_year"))) not in set(fixed):
            cause = "the list below was imported with another number. Press Import again, or clear this cell"
            raise entries.error("portfolio_coupons_per_year", cause)
    return portfolio


def _first_filled(entries: Entries) -> list[tuple[int, list[Any]]]:
    """The list's first two rows that hold anything: the position of each, and its cells but for the blanks."""
    filled = (
        (at, [cell for cell in row if cell is not None]) for at, row in enumerate(entries.areas["portfolio"].rows)
    )
    return list(islice(((at, cells) for at, cells in filled if cells), 2))


def is_imported(entries: Entries) -> bool:
    """Whether the list on the Portfolio sheet was written by Import, and not pasted. Rows may have been inserted."""
    return [cells[0] for _, cells in _first_filled(entries)] == [_AS_OF, _HEADERS[0]]


def imported_as_of(entries: Entries) -> Any:
    """The date that Import wrote above the list. None for a pasted list."""
    return cell_at([_first_filled(entries)[0][1]], 0, 1) if is_imported(entries) else None


def _require_header_on_top(entries: Entries) -> None:
    """Excel takes an imported list's date for its header, and sorts the real one in among the bonds."""
    rows = entries.areas["portfolio"].rows
    header = next((at for at, row in enumerate(rows) if row[:2] == _HEADERS), 0)
    if any(len(row) > 3 for row in rows[:header]) and any(row[:1] == [_AS_OF] for row in rows):
        cause = (
            "the headers belong above the bonds. If a sort has moved them, undo that, then select the rows below the "
            "headers and sort those"
        )
        raise entries.error("portfolio", cause, header)


def _read_list(entries: Entries) -> Portfolio:
    from xldebt import read_portfolio

    area = entries.areas["portfolio"]
    if not area.rows:
        raise entries.error("portfolio", "there is no portfolio yet. Import a file, or paste a list of bonds here")
    top = getattr(area.place, "top", 1)
    with entries.naming_options("portfolio"):
        if is_imported(entries):
            header = _first_filled(entries)[1][0]
            return _read_imported_list(entries, area.rows[header:], top + header)
        _require_header_on_top(entries)
        return read_portfolio(area.rows, first_row=top, **reader_options(entries, "portfolio"))


def _depends_on_the_date_system(entries: Entries, portfolio: Portfolio) -> bool:
    from xldebt.tabular import dates

    with dates.counted_from_1904(), suppress(DataError):
        return portfolio_rows(_read_list(entries)) != portfolio_rows(portfolio)
    return True


def _about_the_list(doubt: Note) -> Note:
    """A reader's warning, whose remedy names the workbook's cells and not the command's flags."""
    remedy = in_workbook_words(doubt.remedy) if doubt.remedy else None
    return Note(f"Portfolio: {in_workbook_words(doubt)}", doubt.code, doubt.severity, remedy)


def read_pasted_portfolio(entries: Entries) -> Portfolio:
    """The list of bonds on the Portfolio sheet, whether it was imported or pasted."""
    from xldebt.readers.kinds import UNKNOWN_TYPES

    portfolio = _read_list(entries)
    if entries.dates_from_1904 and _depends_on_the_date_system(entries, portfolio):
        raise entries.error("portfolio", f"in this list {BARE_DAYS}")
    if unknown := [quoted(line.item) for line in portfolio.reading if line.doubtful]:
        said = f"These types in the portfolio are not known, and count as fixed-rate: {listed(unknown)}."
        remedy = "Correct them in the list." if is_imported(entries) else "Press Import to say what they are."
        entries.warnings.add(warning(UNKNOWN_TYPES, said, remedy))
    for doubt in portfolio.warnings:
        if doubt.code != UNKNOWN_TYPES:
            entries.warnings.add(_about_the_list(doubt))
    return portfolio


def read_stresses(entries: Entries) -> list[Stress]:
    from xldebt import Stress

    entries.require_headers(inputs.STRESSES)
    stresses = []
    for position, row in enumerate(entries.used_rows(inputs.STRESSES)):
        arguments = entries.arguments(inputs.STRESSES, row)
        arguments["name"] = entries.text("stress_name", row) or ""
        with entries.locating(), on_row(position):
            stresses.append(Stress(**arguments))
    return stresses


def file_named(entries: Entries, key: str, folder: Path | None, row: int = 0) -> Path:
    """The file in a cell. A relative path counts from `folder`, the workbook's."""
    path = Path(str(entries.value(key, row)).strip().strip('"')).expanduser()  # Copy as path adds quotes
    path = path if folder is None else folder / path
    if not path.is_file():
        raise entries.error(key, f"there is no file {path}", row)
    return path
