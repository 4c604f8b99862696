"""The series in some files: what each is, its values, and the questions to ask where several could be the same."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from xldebt import limits
from xldebt.core.labels import label
from xldebt.errors import DataError
from xldebt.portfolio.kinds import INFLATION
from xldebt.readers import publishers, rate_checks, roles, tenors
from xldebt.readers.advice import which_column
from xldebt.readers.history import Series, series_in
from xldebt.readers.options import IGNORE, OTHERS, Options
from xldebt.readers.vocabulary import says
from xldebt.tabular import figures, grammar, panels, sheets
from xldebt.tabular.columns import Column
from xldebt.tabular.reading import NOT_USED, Line, Log
from xldebt.tabular.words import listed, offered, plain, quoted, unit_in
from xldebt.types import Source

LAYOUT_ROLES = ("date", "tenor", "value", OTHERS)  # these name no series

_PLAUSIBLE_TENORS = (1 / 53, 100)  # years
_LARGEST_SHARE = 300  # per cent of GDP
_SMALLEST_SHARE = 0.001  # of GDP: a budget that is always closer to balance may be in fractions


class Sources:
    """The series of several files, and the role that each has been given so far."""

    def __init__(self, sources: Sequence[Source], options: Options, known_roles: Collection[str]) -> None:
        if not sources:
            raise DataError("Give at least one file of yields, deficits or other series.")
        self.options, self.log = options, Log()
        self.years: dict[str, float] = {}  # of each instrument that has been found, by its name
        self.named_tenors = {role: self._instrument(*tenor) for role, tenor in _named_tenors(options, known_roles)}
        self.roles: dict[Series, str] = {}
        self.reasons: dict[Series, str] = {}  # why a series is not used
        self.first_levels: dict[str, str] = {}  # by column: the date from which a forecast's growth is known
        books = [sheets.load(source, options.encoding) for source in sources]
        wanted = plain(options.sheet or "")
        if not any(plain(sheet.name) == wanted for book in books for sheet in book):
            for book in books:  # the option applies to the workbooks that have such a sheet, if any has
                sheets.chosen(book, options.sheet)
        books = [[sheet for sheet in book if plain(sheet.name) == wanted] or book for book in books]
        self.files: list[tuple[str, list[Series]]] = []
        for source, book in zip(sources, panels.picked(books, options.where, self.log), strict=True):
            name, file_options = sheets.source_name(source), publishers.applied(book, options, self.log)
            in_file = [series for sheet in book for series in series_in(sheet, file_options, name, self.log)]
            if not in_file:
                raise DataError(f"There is no history in {name}: it needs a header, and dates or years beside figures.")
            self.files.append((name, in_file))
        self.series = [series for _, in_file in self.files for series in in_file]
        self._named = {role: self._called(name) for role, name in options.columns.items() if role not in LAYOUT_ROLES}

    def _instrument(self, tenor: float, indexed: bool) -> str:
        name = f"{label(tenor)} {INFLATION}" if indexed else label(tenor)
        self.years.setdefault(name, tenor)
        return name

    def _called(self, name: str) -> list[Series]:
        called = [series for series in self.series if series.name == name]
        called = called or [series for series in self.series if plain(name) in series.aliases]
        if not called:
            names = offered(series.name for series in self.series)
            raise DataError(f"No series is headed {quoted(name)}. The series are {names}.", "columns")
        return called

    def is_yield(self, role: str) -> bool:
        return role in self.years

    def is_named(self, role: str) -> bool:
        return role in self._named

    def free(self, among: Iterable[Series] | None = None) -> list[Series]:
        """Those that the user has given no role."""
        taken = {series for named in self._named.values() for series in named}
        return [series for series in (self.series if among is None else among) if series not in taken]

    def only(self, role: str, rivals: list[Series]) -> Series | None:
        """The one series for a role. If there are several, the question is about what sets them apart."""
        if len(rivals) > 1:
            wanted = f"{role} yield" if self.is_yield(role) else role
            cause = f"Several series could be the {wanted}."
            for key in rivals[0].keys:
                stated = [series.keys.get(key, "") for series in rivals]
                if len(set(stated)) > 1 and (says(key, "place sector") or len({s.name for s in rivals}) < len(rivals)):
                    raise panels.which_value(cause, key, stated)
            if len({series.name for series in rivals}) < len(rivals):
                names = list(dict.fromkeys(series.sheet.name for series in rivals))
                if len(names) > 1 and all(names):
                    raise DataError(f"{cause} Choose a sheet: {listed(map(quoted, names), 12)}.", "sheet", names)
                raise DataError(f"{cause} They have one name, {rivals[0].shown}: rename or remove one of them.")
            raise which_column(cause, role, [series.name for series in rivals], "NAME")
        if rivals and says(rivals[0].wording, "private_rate") and rivals[0] in self.free():
            self.log.warn("private_rate", f"{rivals[0].shown} is used as the {role}, but is no government's yield.")
        if rivals:
            self.roles[rivals[0]] = role
        return next(iter(rivals), None)

    def candidates(self, role: str, among: Iterable[Series] | None = None) -> list[Series]:
        """The series that the user names for a role, or else those whose titles fit it best."""
        if role in self._named:
            return self._named[role]
        if role not in roles.SERIES:
            return []
        ranks = {}
        for series in self.free(among):
            spanned = series.group if says(series.name, "total") else ""
            rank = roles.SERIES[role].rank(f"{series.wording} {spanned}")
            if rank and role == "gdp" and rank.wordy and _could_be_a_share(series):
                self.reasons[series] = "perhaps a share of GDP, not its level"
            elif rank:
                ranks[series] = rank
        best = min(ranks.values(), default=None)
        return [series for series, rank in ranks.items() if rank == best]

    def one(self, role: str) -> Series | None:
        return self.only(role, self.candidates(role))

    def by_tenor(self, in_file: list[Series], real: bool = False) -> dict[str, list[Series]]:
        """One file's yields by instrument, such as 10Y. If the user names any of its series as yields, only those."""
        chosen = {name: [s for s in self._named[role] if s in in_file] for role, name in self.named_tenors.items()}
        chosen = {name: rivals for name, rivals in chosen.items() if rivals}
        numbers = [(figures.rate_in(series.name) or (0.0, 0.0))[0] for series in in_file]
        bare_numbers = sum(0 < number <= 1200 for number in numbers) > max(len(in_file) / 2, 1)
        named = set(chosen)
        for series in self.free(in_file) if not named or OTHERS in self.options.columns else ():
            tenor = _tenor(series, bare_numbers, len(in_file) == 1)
            indexed = says(series.wording, "real")
            if isinstance(tenor, str) or (indexed and not real):
                self.reasons[series] = "a real yield or inflation" if indexed and tenor else str(tenor)
            elif (name := self._instrument(tenor, indexed)) not in named:
                chosen.setdefault(name, []).append(series)
        return chosen

    def yields(self, real: bool = False, but: Collection[Series] = ()) -> dict[str, list[Series]]:
        """The yields of all files by instrument. Where two files have the same, the first counts."""
        result: dict[str, list[Series]] = {}
        for _, in_file in self.files:
            result = self.by_tenor([series for series in in_file if series not in but], real) | result
        return result

    def nothing_in(self, name: str, in_file: list[Series], what: str, example: str) -> DataError:
        cause = f"No {what} was recognised in {name}."
        titles = list(dict.fromkeys(series.title for series in in_file))
        place = next(
            (key for key in in_file[0].keys if says(key, "place") and len({s.keys.get(key) for s in in_file}) > 1), ""
        )
        advice = f", and choose one {quoted(place)} with the option where" if place else ""
        return DataError(
            f"{cause} Its series are {offered(titles, 20)}. If one of them is such a series, name it, as "
            f"in {example}{advice}.",
            "columns",
        )

    def _by_date(self, series: Series, values: np.ndarray, unreadable: np.ndarray) -> pd.Series:
        """An error value such as #N/A is a gap. Other text is refused."""
        if unreadable.any():
            errors = series.column.map(lambda cell: str(cell).strip().startswith("#"), bool)
            series.column.refuse(unreadable & ~errors, "is not a number")
            self.log.warn("error_values", f"{series.shown}: {int(errors.sum()):,} error values count as missing.")
        seen = np.flatnonzero(~np.isnan(values))
        seen = seen[np.argsort(series.days[seen], kind="stable")]
        again = np.append(False, np.diff(series.days[seen]) == np.timedelta64(0, "D"))[: len(seen)]
        clash = np.zeros(len(values), dtype=bool)
        clash[seen] = again & (values[seen] != np.roll(values[seen], 1))
        series.column.refuse(clash, "is a second, different value for its date")
        days = pd.DatetimeIndex(series.days[seen[~again]].astype("datetime64[s]"), name="day")
        return pd.Series(values[seen[~again]], days, name="value")

    def _figures(self, series: Series) -> Column:
        """Without the letters that agencies put after a figure, as in 3.10 e."""
        column = series.column
        flagged = [cell for cell in column.distinct[1] if figures.unflagged(cell) is not cell]
        if not flagged or (
            all(cell.strip().endswith("bp") for cell in flagged) and 2 * len(flagged) > len(column.distinct[1])
        ):
            return column
        self.log.note(
            "flagged_figures", f"{series.shown} has flags, as in {quoted(flagged[0])}. Flagged figures are used."
        )
        return Column(column.header, column.map(figures.unflagged), column.place)

    def fractions(self, group: list[Series]) -> list[pd.Series]:
        """Rates by date, oldest first. They come from one table, and share a unit unless their headers differ."""
        raws = [figures.raw_rates(self._figures(series)) for series in group]
        largest = max((raw.largest_bare for raw in raws), default=0.0)
        shared = " ".join(text for series in group for text in series.wordings[1:])
        result, peaks = [], {}
        for series, raw in zip(group, raws, strict=True):
            titles, pasted = f"{series.titles} {shared}", series.sheet.pasted
            of_gdp = self.roles.get(series) in (*roles.BUDGET, "revenue")
            unit = figures.rate_unit(
                series.wording, largest, self.options.rate_unit, titles=titles, pasted=pasted, of_gdp=of_gdp
            )
            values = raw.fractions(unit)
            wrong = (values <= limits.LOWEST_RATE) | (of_gdp & (values >= 1))
            option = "rate_unit" if unit == "fraction" and self.options.rate_unit else None
            series.column.refuse(wrong, rate_checks.out_of_range(unit), option)
            in_percent = raw.said_in_percent(f"{series.wording} {titles}", self.options.rate_unit)
            self.log.warnings += rate_checks.high_rates(series.column, values, unit, in_percent, option)
            if not (values < 0).any():  # a series that changes sign may pass close to zero
                self.log.warnings += rate_checks.mixed_units(series.column, values)
            peak = np.abs(np.nan_to_num(values)).max(initial=0)
            if not of_gdp or peak < _SMALLEST_SHARE:
                peaks[series] = peak
            result.append(self._by_date(series, values, raw.unreadable))
        lower = rate_checks.in_another_unit(np.array(list(peaks.values())))
        for (series, peak), is_lower in zip(peaks.items(), lower, strict=True):
            if is_lower:
                self.log.warn(
                    "series_far_below_others",
                    f"{series.shown} is read as at most {100 * peak:.3g}%, far below the table's other rates.",
                    "Check its unit.",
                )
        return result

    def levels(self, series: Series) -> pd.Series:
        """Amounts or index numbers by date, oldest first."""
        neighbours = [other for other in self.series if other.sheet is series.sheet][:30]
        shown = figures.marks_shown({cell for other in neighbours for cell in other.column.cells[:200]})
        hint = min(shown) if len(shown) == 1 else "." if series.sheet.separator == "," else None
        read = figures.amounts(self._figures(series), self.options.decimal, hint)
        return self._by_date(series, read.values, read.unreadable)

    def _line(self, series: Series, file: str) -> Line:
        """For the reading: a series' role, with its country and its file if there are several; or why it has none."""
        if series not in self.roles:
            return Line("series", series.name, NOT_USED, None, self.reasons.get(series, ""))
        place = next((text for key, text in series.keys.items() if says(key, "place")), "")
        remark = f"{file}: {place}" if len(self.files) > 1 else place
        return Line("series", series.name, self.roles[series], None, remark.rstrip(": "))

    def close(self) -> Log:
        """The log, with a line for each series. The series that are used from one file must be of one country."""
        for name, in_file in self.files:
            used = [series for series in in_file if series in self.roles]
            for key in (key for series in used[:1] for key in series.keys if says(key, "place")):
                if len({series.keys.get(key) for series in used}) > 1:
                    raise panels.which_value(
                        f"{name} holds several countries.", key, (s.keys.get(key) for s in in_file)
                    )
            unused = [series for series in in_file if series not in self.roles]
            self.log.lines += [self._line(series, name) for series in [*used, *unused][:200]]
        self.log.lines += [Line("series", name, NOT_USED, None, "as asked") for name in self.options.ignored]
        return self.log


def _named_tenors(options: Options, known: Collection[str]) -> Iterator[tuple[str, tuple[float, bool]]]:
    """Each role such as 10y or 10y_inflation, with its tenor and whether it is a real yield."""
    for role in options.columns:
        if role not in (*LAYOUT_ROLES, *known):
            years, _, kind = role.rpartition("_") if role.endswith(f"_{INFLATION}") else (role, "", "")
            tenor = grammar.tenor(years.replace("_", " "))
            if not tenor or tenor > limits.MAX_TENOR_YEARS:
                names = ", ".join([*LAYOUT_ROLES, *known, IGNORE])
                raise DataError(f"{quoted(role)} is not a tenor, such as 10Y, or one of the roles {names}.", "columns")
            yield role, (tenor, bool(kind))


def _could_be_a_share(series: Series) -> bool:
    """Whether a series that mentions GDP names no unit, and has figures as small as per cent."""
    read = figures.raw_rates(series.column)
    has_unit = unit_in(plain(series.wording)) or says(series.wording, "current home dollars")
    return not has_unit and not read.unreadable.any() and read.largest_bare < _LARGEST_SHARE


def _tenor(series: Series, bare_numbers: bool, alone: bool) -> float | str:
    """The tenor of a yield, or why the series is not one: "" if nothing suggests that it might be."""
    mentioned: list[float] = []
    if bare_numbers and (number := figures.rate_in(series.name)):
        mentioned = [number[0] * (tenors.unit_in(f"{' '.join(series.keys)} {series.group} {series.titles}") or 1.0)]
    for text in [*sorted(series.wordings, key=tenors.is_code), series.titles if alone else ""]:
        mentioned = mentioned or tenors.in_title(text)
    if any(map(tenors.is_range, series.wordings)):
        return "an average over a range of tenors"
    if not mentioned:
        return "no tenor in its title" if says(series.wording, "yield interest_rate long_rate short_rate") else ""
    for reason, wrong in roles.NO_YIELD.items():
        if says(series.wording, wrong):
            return reason
    if says(series.wording, roles.SELDOM_A_YIELD) and not says(series.wording, "yield interest_rate rate"):
        return "an amount, share or maturity of debt"
    if len(mentioned) > 1:
        return "more than one tenor in its title"
    if not _PLAUSIBLE_TENORS[0] <= mentioned[0] <= _PLAUSIBLE_TENORS[1]:
        return f"a tenor of {mentioned[0]:.3g} years, at which no government borrows"
    return mentioned[0]
