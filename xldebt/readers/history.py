"""Time series in a sheet, whether they run down its columns, along its rows or in one long list."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from xldebt.errors import DataError
from xldebt.readers import publishers, tenors
from xldebt.readers.options import Options
from xldebt.readers.time_axis import TIME, header_rows, is_aside, is_unit, period_row, time_column
from xldebt.readers.vocabulary import says, says_only
from xldebt.tabular import dates, figures
from xldebt.tabular.columns import Column, is_missing
from xldebt.tabular.panels import shown, which_value
from xldebt.tabular.reading import Log
from xldebt.tabular.sheets import Cells, Sheet, require_aligned, row_text
from xldebt.tabular.words import listed, plain, quoted
from xldebt.types import Flags, Ints

_MOST_SERIES = 2_000
_LONGEST_TITLE = 250  # letters: more is a footnote


@dataclass(eq=False)
class Series:
    """One column of figures. `keys` are what the file says of it under a label, as in {"Country": "Kenya"}."""

    name: str  # unlike that of any other series on its sheet, where the file allows
    wordings: tuple[str, ...]  # its titles, units and codes, with what each code stands for, but no footnote
    group: str  # the heading that spans it
    titles: str  # of the whole table
    sheet: Sheet
    days: dates.Days
    column: Column
    keys: dict[str, str]
    title: str  # its name, before that was made unlike the others
    time: Column  # the dates as the file writes them

    @cached_property
    def wording(self) -> str:
        return " ; ".join(self.wordings)

    @property
    def shown(self) -> str:
        return quoted(self.name) + (f" on sheet {quoted(self.sheet.name)}" if self.sheet.name else "")

    @cached_property
    def aliases(self) -> set[str]:
        """The texts by which the user may name it."""
        return set(map(plain, [self.name, *self.wordings, *self.keys.values(), " ".join(self.keys.values())]))


class _Reader:
    def __init__(self, sheet: Sheet, options: Options, source: str, log: Log) -> None:
        self.sheet, self.options, self.source, self.log = sheet, options, source, log
        self.cells, self.titles = sheet.cells, ""
        self.line, self.numbers = "Row", sheet.numbers

    def place(self, positions: Ints) -> Callable[[int], str]:
        on = f"sheet {quoted(self.sheet.name)} of " if self.sheet.name else ""
        return lambda at: f"{self.line} {self.numbers[positions[at]]} of {on}{self.source}"

    def series(self, fewest_across: int) -> list[Series]:
        across = period_row(self.cells, fewest_across)
        if across is not None:
            self.titles = " ".join(map(row_text, self.cells[:across]))
            self.cells, self.line = self.cells[across:].T, "Column"
            self.numbers = np.arange(len(self.cells)) + 1
        time, start = time_column(self.cells, self.options) or (0, 0)
        if not (header := header_rows(self.cells, start, time, across is not None)):
            return []
        preamble = [row for row in range(start) if row not in header]
        above = [row_text(self.cells[row]) for row in preamble] + [shown(self.cells[row, time]) for row in header]
        self.titles = " ".join([self.titles, *(text for text in above if not says(text.split(" ")[0], "aside"))])
        rows, self.days, self.time = self._days(time, start, max(header))
        if across is None:
            require_aligned(self.sheet, header[0], rows)
        names = [shown(cell) for cell in self.cells[header[0]]]
        ignored = set(map(plain, self.options.ignored))
        others = [at for at in range(len(names)) if at != time]
        months = [
            at
            for at in others
            if says(names[at], "month") and says_only(names[at], "month") and not tenors.term(names[at])
        ]
        if months and all(day.month == 12 and day.day == 31 for day in np.unique(self.days).tolist()):
            self._add_months(Column(names[months[0]], self.cells[rows, months[0]], self.place(rows)))
            others.remove(months[0])
        all_series = [] if across is not None else self._long(names, others, rows)
        all_series = all_series or self._wide(header, preamble, time, others, rows)
        counts = Counter(series.name for series in all_series)
        for name in (name for name, count in counts.items() if count > 1):
            alike = [series for series in all_series if series.name == name]
            differing = [key for key in alike[0].keys if len({series.keys.get(key) for series in alike}) > 1]
            for series in alike:
                series.name = ", ".join([name, *(series.keys[key] for key in differing if series.keys[key] != name)])
        return [series for series in all_series if not series.aliases & ignored]

    def _make(self, said: list[tuple[str, str]], group: str, rows: Ints, at: int, among: Ints | slice) -> Series:
        """`said` are the texts about a series, each with its label, and its name first."""
        told = [text for label, text in said if text and not is_aside(label) and len(text) <= _LONGEST_TITLE]
        name = next(iter(told), next((text for _, text in said if text), ""))
        places = [text for label, text in said if says(label, "place")]
        told = [text for text in told if text not in places] or told
        meant = [(text, publishers.title_of(text, self.options) if " " not in text else None) for text in told]
        wordings = [title for _, title in meant if title] + [text for text, title in meant if not title]
        column = Column(name, self.cells[rows[among], at], self.place(rows[among]))
        keys = {
            label: text
            for label, text in sorted(said, key=lambda pair: not says(pair[0], "place"))
            if label and not is_aside(label)
        }
        time = Column(self.time.header, self.time.cells[among], column.place)
        series = Series(
            name,
            tuple(dict.fromkeys(wordings)),
            group,
            self.titles,
            self.sheet,
            self.days[among],
            column,
            keys,
            name,
            time,
        )
        series.aliases.update(plain(text) for _, text in said)
        return series

    def _too_many(self, keys: dict[str, Cells]) -> DataError:
        cause = f"{self.source} has more than the limit of {_MOST_SERIES:,} series."
        varying = [key for key, cells in keys.items() if key and len(set(cells)) > 1 and not is_aside(key)]
        key = max(
            varying, key=lambda key: (says(key, "place"), not says(key, "id"), len(str(keys[key][0]))), default=""
        )
        return which_value(cause, key, keys[key]) if key else DataError(cause)

    def _wide(self, header: list[int], preamble: list[int], time: int, others: list[int], rows: Ints) -> list[Series]:
        """A series in each column."""
        labels = [shown(self.cells[row, time]) for row in header]
        labels = [label if is_aside(label) or not says(label, TIME) else "" for label in labels]
        if len(others) > _MOST_SERIES:
            raise self._too_many({label: self.cells[row, others] for label, row in zip(labels, header, strict=True)})
        legend = {plain(self.cells[row, 0]): self.cells[row, 1:] for row in preamble}
        result, group = [], ""
        for at in others:
            said = [(label, shown(self.cells[row, at])) for label, row in zip(labels, header, strict=True)]
            group = next((text for label, text in said[1:] if text and not label and not is_unit(text)), group)
            said += [("", shown(cell)) for cell in legend.get(plain(said[0][1]), ()) if said[0][1]]
            numeric = (figures.looks_numeric(figures.unflagged(cell)) for cell in self.cells[rows, at] if cell != "")
            if any(text for _, text in said) and any(numeric):
                result.append(self._make(said, group, rows, at, slice(None)))
                result[-1].aliases.add(plain(row_text(self.cells[sorted(header), at])))  # as in A,MCBY,DE
        return result

    def _days(self, time: int, start: int, header: int) -> tuple[Ints, dates.Days, Column]:
        """The rows that have a date. One with figures but no date is refused, or reported."""
        rows = np.arange(header + 1, len(self.cells))
        column = Column(shown(self.cells[header, time]), self.cells[rows, time], self.place(rows))
        days, unreadable = dates.read(column, self.options.date_order, periods=True)
        lost: Flags = np.zeros(len(rows), dtype=bool)
        for at in np.flatnonzero(np.isnat(days) & (rows >= start)).tolist():
            lost[at] = any(map(figures.looks_numeric, np.delete(self.cells[rows[at]], time)))
            lost[at] &= self.cells[rows[at], time] != self.cells[header, time] or is_missing(column.cells[at])
            lost[at] &= not is_aside(column.cells[at])
        datelike = column.map(lambda cell: bool(re.search(r"[1-9]", str(cell))), bool) if lost.any() else lost
        column.refuse(lost & unreadable & datelike, f"is not a date. Correct it, or delete its {self.line.lower()}")
        if lost.any():
            where = f"{self.line.lower()} {listed(self.numbers[rows[lost]].tolist())}"
            self.log.warn("figures_with_no_date", f"{self.source}: figures with no date are left out ({where}).")
        kept = ~np.isnat(days)
        if len(np.unique(days[kept])) < len(set(column.cells[kept])):  # 2024, 2024 Q4 and 2024 DEC end on one day
            months = column.map(dates.months_in_period, int)
            finest = kept & (months == months[kept].min())
            kept = finest | (days > days[finest].max()) if self.options.coarser_later else finest
        return rows[kept], days[kept], Column(column.header, column.cells[kept], column.place)

    def _add_months(self, column: Column) -> None:
        months = column.map(lambda cell: dates.month_number(cell) or 0, int)
        column.refuse(months == 0, "is not a month")
        firsts = self.days.astype("datetime64[Y]").astype("datetime64[M]") + months * dates.MONTH
        self.days = firsts.astype("datetime64[D]") - dates.DAY
        self.time = Column(self.time.header, self.days.astype(str).astype(object), self.time.place)

    def _long(self, names: list[str], others: list[int], rows: Ints) -> list[Series]:
        """Columns of values, and columns that say which series each row belongs to."""

        def headed(role: str, at: int, ideas: str) -> bool:
            if role in self.options.columns:
                return plain(names[at]) == plain(self.options.columns[role])
            return says(names[at], ideas) and not re.search(r"\d", names[at])

        sample = rows[:: len(rows) // 200 + 1]
        others = [at for at in others if not is_aside(names[at]) or headed("value", at, "")]
        numeric = [
            at for at in others if any(figures.looks_numeric(figures.unflagged(x)) for x in self.cells[sample, at])
        ]
        columns = {at: Column(names[at], self.cells[rows, at], str) for at in others}
        keys = [at for at in others if at not in numeric and any(map(shown, set(self.cells[sample, at])))]
        keys += [
            at
            for at in numeric
            if headed("tenor", at, "term due title place") and 1 < len(columns[at].distinct[1]) <= len(rows) / 2
        ]
        values = [at for at in numeric if at not in keys]
        stated = [at for at in values if headed("value", at, "value yield rate interest_rate")]
        described = [
            at for at in keys if headed("tenor", at, "term due title type unit id") and not says(names[at], "place")
        ]
        if len(stated) == 1 and (described or "value" in self.options.columns or says(names[stated[0]], "value")):
            values = stated
        days, count = pd.factorize(self.days)[0], len(np.unique(self.days))
        if count < len(rows) and not keys and any(says(names[at], TIME) for at in numeric):
            cause = f"{self.source} holds several forecasts or vintages."
            raise which_value(cause, self.time.header, self.time.cells[::-1])
        if not keys or not values or (count == len(rows) and not (len(values) == 1 and (described or stated))):
            return []

        # A column tells series apart only if, without it, a series would have two values on one date.
        groups = np.zeros(len(rows), dtype=np.int64)
        while count < len(rows):
            finer = {at: pd.factorize(groups * len(rows) + columns[at].distinct[0])[0] for at in keys}
            counts = {at: len(pd.unique(grouping * len(rows) + days)) for at, grouping in finer.items()}
            best = max(keys, key=lambda at: (counts[at], -finer[at].max()))
            if counts[best] == count:
                break
            groups, count = finer[best], counts[best]
        for at in keys:  # but two tenors or countries are two series, even if their dates do not overlap
            if says(names[at], "place term due title"):
                groups = pd.factorize(groups * len(rows) + columns[at].distinct[0])[0]
        size = int(groups.max()) + 1
        keys = [at for at in keys if len(pd.unique(groups * len(rows) + columns[at].distinct[0])) == size]
        if size * len(values) > _MOST_SERIES:
            raise self._too_many({names[at]: columns[at].cells for at in keys})
        # The name is the first of these: a key that varies, is no place, and is written out in words.
        keys.sort(
            key=lambda at: (
                says(names[at], "place"),
                len(columns[at].distinct[1]) == 1,
                at not in described,
                tenors.is_code(shown(columns[at].cells[0])),
            )
        )
        result = []
        for members in pd.Series(groups).groupby(groups, sort=False).indices.values():
            said = [(names[at], _key(columns[at].cells[members[0]], names[at])) for at in keys]
            for at in values:
                headed_as = [("", names[at])]
                result.append(
                    self._make(said + headed_as if values == stated[:1] else headed_as + said, "", rows, at, members)
                )
        return result


def _key(cell: Any, header: str) -> str:
    """A bare number under Tenor counts years, unless the header names another unit."""
    number = figures.rate_in(cell)
    if number is None or number[1] or says(header, "place id"):
        return shown(cell)
    unit = tenors.unit_in(header) or 1.0
    return f"{number[0]:g}" + {1.0: "Y", 1 / 12: "M", 1 / 52: "W"}.get(unit, "D")


def series_in(sheet: Sheet, options: Options, source: str, log: Log) -> list[Series]:
    """Every column of figures that has dates beside it. `source` names the file in messages."""
    return _Reader(sheet, options, source, log).series(5) or _Reader(sheet, options, source, log).series(2)
