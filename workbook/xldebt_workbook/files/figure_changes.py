"""The headline figures of two saved models. Only those of the same year, unit and measure are paired."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping
from datetime import date
from statistics import fmean
from typing import Any, NamedTuple

from xldebt.notes import Note, note
from xldebt.tabular.words import listed
from xldebt_workbook.files.changes import Change, Figure, as_label, distinct
from xldebt_workbook.files.saved_model import SavedModel, Year
from xldebt_workbook.layout import comparison, optimise, plan, results, sheets
from xldebt_workbook.layout.parts import FINE_PERCENT, MONEY, Result, Rows, cell_at
from xldebt_workbook.old_formats.tables import AT_HORIZON, INDICATOR_COLUMNS

Cells = dict[tuple[str, str], Figure]  # by row and column
_HALF_A_YEAR = 183  # days
_COST = {"Accrued cost / GDP": "accrued_cost_to_gdp", "Risk: deviation of cost / GDP": "accrued_cost_to_gdp_sd"}
_ERRORS_IN_LAST_ROW = (results.MOMENTS, optimise.FRESH)  # standard errors, which are not compared
_QUESTION = ("projection_years", "year_end", "optimise_first_year", "optimise_last_year", "optimise_risk")


class Pair(NamedTuple):
    """The figures that each file has under one heading."""

    heading: str
    old: Cells
    new: Cells


def _cells(table: Result, rows: Rows) -> Cells:
    header, *body = rows or [[]]
    names = distinct(as_label(row[0]) for row in body)
    return {
        (name, across): Figure(cell_at([row], 0, at), table.columns[min(at, len(table.columns) - 1)][1])
        for name, row in zip(names, body, strict=True)
        for at, across in enumerate(distinct(map(as_label, header)))
        if at
    }


def _without_errors(table: Result, rows: Rows) -> Rows:
    if table in _ERRORS_IN_LAST_ROW:
        return rows[: table.header_rows + table.rows - 1]
    return rows


def _named_in_full(body: Rows, first: str) -> Iterator[list[Any]]:
    """A row of differences from the first strategy is blank under that one. It is named after the row above too.

    The name leaves out what the first strategy is called, which may have changed.
    """
    above, of_first = "", f" of {first}"
    for label, *figures in body:
        name = as_label(label)
        if above and figures and figures[0] is None:
            if name.endswith(of_first):
                name = f"{name.removesuffix(of_first)} of the first"
            name = f"{above}, {name}"
        else:
            above = name
        yield [name, *figures]


def _near(old: Year, new: Year) -> bool:
    return abs((old.end - new.end).days) < _HALF_A_YEAR


def _called(old: Year, new: Year) -> str:
    if old.end == new.end:
        return f"{new.name}, the year to {new.end}"
    return f"the year to {old.end}, and now to {new.end}"


def _planned_spans(model: SavedModel) -> set[tuple[date, date]]:
    return {(year.start, year.end) for year in model.years[: plan.SHOWN_YEARS]}


def _planned_interest(model: SavedModel, spans: Container[tuple[date, date]]) -> Cells:
    """The Plan's interest in the years that start and end on these days."""
    rows = model.rows(plan.INTEREST)
    years = dict(zip(map(as_label, rows[0][1:] if rows else ()), model.years, strict=False))
    return {
        (row, f"year to {year.end}"): figure
        for (row, name), figure in _cells(plan.INTEREST, rows).items()
        if (year := years.get(name)) and (year.start, year.end) in spans
    }


def _span(years: list[Year]) -> str:
    return f"{years[0].start} to {years[-1].end}"


class Pairs:
    """`renamed` has the new names of the old file's strategies. `notes` say what could not be compared."""

    def __init__(self, old: SavedModel, new: SavedModel, renamed: Mapping[str, str]) -> None:
        self._old, self._new, self._renamed = old, new, renamed
        self.notes: list[Note] = []
        self.changes: list[Change] = []
        for pair in (*self._of_comparison(), *self._of_optimise(), *self._of_the_long_run()):
            self._add(pair)

    def _add(self, pair: Pair) -> None:
        """Every figure that both files have a place for, whether or not it differs."""
        for model, cells, others in ((self._old, pair.old, pair.new), (self._new, pair.new, pair.old)):
            labels, others_labels = ({name: None for key in side for name in key} for side in (cells, others))
            if cells and not others:
                self.notes.append(note("figures_in_one_file", f"Only {model.name} has figures under {pair.heading}."))
            elif alone := [f"'{name}'" for name in labels if name not in others_labels]:
                said = f"Under {pair.heading}, only {model.name} has {listed(alone)}."
                self.notes.append(note("figures_in_one_file", said))
        for key, figure in pair.new.items():
            if key in pair.old and (pair.old[key].value, figure.value) != (None, None):
                name = ", ".join(filter(None, key))
                self.changes.append(Change(pair.heading, name, pair.old[key].value, figure.value, figure.format))

    def _name(self, model: SavedModel, strategy: str) -> str:
        return self._renamed.get(strategy, strategy) if model is self._old else strategy

    def _tables(self, heading: str, table: Result) -> Pair:
        old, new = (_cells(table, _without_errors(table, model.rows(table))) for model in (self._old, self._new))
        return Pair(heading, old, new)

    def _by_strategy(self, heading: str, table: Result) -> Pair:
        """A table that has strategies across, and may have rows for their difference from the first."""

        def cells(model: SavedModel) -> Cells:
            header, *body = model.rows(table) or [[]]
            strategies = [self._name(model, as_label(name)) for name in header]
            return _cells(table, [strategies, *_named_in_full(body, next(iter(model.projections), ""))])

        return self._in_one_unit(Pair(heading, cells(self._old), cells(self._new)))

    def _in_one_unit(self, pair: Pair) -> Pair:
        """Without its amounts, if the files have different units."""
        if self._old.unit == self._new.unit:
            return pair
        kept = ({key: figure for key, figure in cells.items() if figure.format != MONEY} for cells in pair[1:])
        return Pair(pair.heading, *kept)

    def _indicators(self, model: SavedModel, today: bool) -> Cells:
        header, *body = model.rows(AT_HORIZON) or [[]]
        names = ["Today"] if today else [self._name(model, name) for name in model.projections]
        rows = ([name, *row[1:]] for name, row in zip(names, body if today else body[1:], strict=False))
        return _cells(AT_HORIZON, [header, *rows])

    def _means(self, model: SavedModel, years: list[Year], columns: Mapping[str, tuple[str, str]]) -> Cells:
        """Of the Projection table's columns over these years. Each has a name, and then its header and format."""
        means = {}
        for strategy, rows in model.projections.items():
            for name, (header, shown_as) in columns.items():
                figures: list[Any] = [rows[year.name].get(header) for year in years]
                if None not in figures:
                    means[self._name(model, strategy), name] = Figure(fmean(figures), shown_as)
        return means

    def _in_shared_years(
        self, heading: str, years: list[tuple[Year, Year]], columns: Mapping[str, tuple[str, str]]
    ) -> Pair:
        old, new = map(list, zip(*years, strict=True))
        return Pair(heading, self._means(self._old, old, columns), self._means(self._new, new, columns))

    def _of_comparison(self) -> Iterator[Pair]:
        old, new = self._old.years, self._new.years
        today = ", and now ".join(dict.fromkeys(str(years[0].start) for years in (old, new) if years))
        yield Pair(
            f"Comparison: today, {today}", *(self._indicators(model, today=True) for model in (self._old, self._new))
        )
        if not (old and new):
            return
        shared = [(a, b) for a in old for b in new if a.is_whole and b.is_whole and _near(a, b)]
        if len(old) == len(new) and all(map(_near, old, new)):
            spans = ", and now ".join(dict.fromkeys(map(_span, (old, new))))
            yield self._by_strategy(f"Comparison: cost and risk, means over {spans}", comparison.COST_AND_RISK)
        else:
            both = "so only the years that both have are compared" if shared else "which have no whole year in common"
            said = f"The projections run from {_span(old)} and from {_span(new)}, {both}."
            self.notes.append(note("projection_years_differ", said))
            if shared:
                spans = ", and now ".join(dict.fromkeys(_span(list(years)) for years in zip(*shared, strict=True)))
                columns = {name: (comparison.PROJECTED[key][0], FINE_PERCENT) for name, key in _COST.items()}
                yield self._in_shared_years(f"Comparison: cost and risk, means over {spans}", shared, columns)
        if _near(old[-1], new[-1]):
            year = _called(old[-1], new[-1])
            cells = (self._indicators(model, today=False) for model in (self._old, self._new))
            yield Pair(f"Comparison: at the horizon, {year}", *cells)
            heading = f"Comparison: what a stress adds to debt (% of GDP), {year}"
            yield self._by_strategy(heading, comparison.STRESSED["debt_change"])
        elif shared:
            heading = f"Comparison: in the last year that both have, {_called(*shared[-1])}"
            columns = {header: (header, shown_as) for header, shown_as in INDICATOR_COLUMNS.values()}
            yield self._in_shared_years(heading, shared[-1:], columns)
        yield from self._of_plan()

    def _of_plan(self) -> Iterator[Pair]:
        """Amounts grow from month to month, so their years must start and end on the same days."""
        old, new = self._old, self._new
        spans = _planned_spans(old) & _planned_spans(new)
        before, after = (
            self._name(model, model.entries.text("plan_strategy") or next(iter(model.projections)))
            for model in (old, new)
        )
        if before.casefold() != after.casefold():
            said = f"The plans are not compared: one is for {before}, and the other for {after}."
            self.notes.append(note("plan_strategies_differ", said))
        elif not spans:
            said = "The plans are not compared: their years end on different days. Fiscal years would not."
            self.notes.append(note("plan_years_differ", said))
        elif old.unit == new.unit:
            yield Pair(f"Plan: interest under {after}", _planned_interest(old, spans), _planned_interest(new, spans))

    def _of_optimise(self) -> Iterator[Pair]:
        old, new = self._old, self._new
        pair = self._in_one_unit(self._tables("Optimise", optimise.FRESH))
        moved = old.portfolio and new.portfolio and abs((old.portfolio.as_of - new.portfolio.as_of).days)
        is_one_question = all(old.entries.value(key) == new.entries.value(key) for key in _QUESTION)
        if old.years and new.years:
            is_one_question &= _near(old.years[-1], new.years[-1])
        if pair.old and pair.new and ((moved or 0) >= _HALF_A_YEAR or not is_one_question):
            said = "Optimise's costs and risks are not compared: their years, or measures of risk, differ."
            self.notes.append(note("optimise_questions_differ", said))
        else:
            yield pair
        chosen = self._tables("Optimise: the chosen mix", optimise.CHOSEN)
        shares = (
            {
                (row, ""): Figure(figure.value, FINE_PERCENT)
                for (row, _), figure in cells.items()
                if row not in optimise.CHOSEN_HOW
            }
            for cells in chosen[1:]
        )
        yield Pair(chosen.heading, *shares)

    def _of_the_long_run(self) -> Iterator[Pair]:
        """The labels of these tables name their horizon and their measures."""
        yield self._tables("Simulation: the long run", results.MOMENTS)
        yield self._tables("Frontier", results.MARKS)
        metrics = (
            {
                (f"{metric.label} {metric.symbol}", ""): Figure(rows[0][0], metric.format)
                for metric in sheets.METRICS
                if (rows := model.rows(f"metric_{metric.key}"))
            }
            for model in (self._old, self._new)
        )
        yield Pair("Dashboard", *metrics)
