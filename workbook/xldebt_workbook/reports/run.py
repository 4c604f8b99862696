"""Runs the chosen analyses on a set of inputs.

Each analysis is a module here, named by its key and imported only when it is asked for. Its `read` takes what it
needs from the inputs and checks it. Its `analyse` computes, and is not given the inputs. Every `read` comes before
any `analyse`, so nobody waits for a simulation only to hear of a blank cell. The warnings that a notebook would see
raised are collected, and shown with the results.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from itertools import accumulate, pairwise
from typing import Any

from xldebt import Scenario, plausible, steady_state, verdict
from xldebt.core.scenario import scenario_figures
from xldebt.notes import collecting
from xldebt.numerics.stopping import reporting_often
from xldebt_workbook.layout import basis, inputs
from xldebt_workbook.layout.analyses import (
    ANALYSES,
    ECONOMY,
    FOLLOWED,
    LEFT_BY_EVERY_RUN,
    OPTIMISE,
    SWITCH,
    Analysis,
    title_of,
)
from xldebt_workbook.layout.economy import MODEL_FIELDS
from xldebt_workbook.layout.imports import IMPORTS, MEMORY
from xldebt_workbook.layout.parts import InputTable, Rows, in_format
from xldebt_workbook.layout.results import DIVERGENCE, SETTLED
from xldebt_workbook.layout.sheets import FIELDS, PART_OF, SHEET_OF, fields_of
from xldebt_workbook.old_formats import fitting
from xldebt_workbook.old_formats.formulas import beyond_its_formulas, for_older_formulas
from xldebt_workbook.reading.cells import Source
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reading.loading import read_entries
from xldebt_workbook.reading.long_run import following_the_outlook, for_the_paper, settled_rows
from xldebt_workbook.reading.memory import Memory, file_names, memory_rows, option_fields, read_memory, recalled
from xldebt_workbook.reading.scenario import read_scenario
from xldebt_workbook.reports import freshness
from xldebt_workbook.reports.explanation import doubt
from xldebt_workbook.reports.outcome import Outcome, Runner, Tables, covariances, plain

GROUPS = tuple(ANALYSES)


def _module(group: str) -> Any:
    return import_module(f"xldebt_workbook.reports.{group}")


def _has_lost_its_sheet(entries: Entries, group: str) -> bool:
    keys = {key for key in entries.areas if SHEET_OF[FIELDS[key].name].name == title_of(group)}
    return bool(keys) and keys <= entries.deleted


def _is_wanted(entries: Entries, analysis: Analysis) -> bool:
    if analysis.needs and (not entries.areas[analysis.needs].rows or _has_lost_its_sheet(entries, analysis.key)):
        return False
    with entries.locating():
        return analysis.switch is None or entries.choice(analysis.switch, SWITCH)


def everything(entries: Entries) -> list[str]:
    """What Run all runs: each analysis whose inputs are there, unless it is switched off or its sheet is deleted."""
    return [key for key, analysis in ANALYSES.items() if _is_wanted(entries, analysis)]


def only(entries: Entries, group: str) -> list[str]:
    """What one analysis' button runs. A projection comes with the Economy sheet, which says what it rests on."""
    projects = ANALYSES[group].needs and group != ECONOMY
    return [group, ECONOMY] if projects and _is_wanted(entries, ANALYSES[ECONOMY]) else [group]


def _in_turn(scenarios: Mapping[str, Scenario], checked: Mapping[str, Any], runner: Runner) -> dict[str, Outcome]:
    """Each analysis in `checked`, on the settings that its `read` gave."""
    done = [0, *accumulate(ANALYSES[group].work for group in checked)]
    return {
        group: _module(group).analyse(scenarios[group], settings, runner.part(start / done[-1], end / done[-1]))
        for (group, settings), (start, end) in zip(checked.items(), pairwise(done), strict=True)
    }


def run(entries: Entries, groups: Sequence[str], runner: Runner, carried: Tables | None = None) -> Outcome:
    """The tables, JSON summary and warnings of these analyses, in today's format.

    `carried` are the workbook's tables that a run does not recompute, among them what it remembers of its files.
    """
    scenario = following_the_outlook(entries, read_scenario(entries))
    paper = for_the_paper(entries, scenario)
    scenarios = {group: scenario if ANALYSES[group].needs else paper for group in groups}
    checked = {}
    for group in groups:
        with entries.locating(MODEL_FIELDS if ANALYSES[group].needs else None), collecting():
            checked[group] = _module(group).read(entries, scenarios[group])
    tables = covariances(paper) | {SETTLED: settled_rows(entries, scenario)}
    summary = {"metrics": steady_state(paper).to_dict()}
    if not any(ANALYSES[group].needs for group in groups):  # a projection judges them in a wider company
        entries.warnings.update(plausible.check(list(scenario_figures(paper))))
    fresh = freshness.check(entries, scenario, groups, recalled((carried or {}).get(MEMORY, [])))
    warnings = [*fresh.warnings, *sorted(entries.warnings)]
    if inputs.SIMULATION not in groups:  # which gives the verdict itself
        tables[DIVERGENCE] = [[line] for line in doubt(verdict(paper))]
    with entries.locating(), collecting(), reporting_often(runner.progress) as progress:
        outcomes = _in_turn(scenarios, checked, runner._replace(progress=progress))
    for outcome in outcomes.values():
        tables |= outcome.tables
        summary |= outcome.summary
        warnings += outcome.warnings
    return Outcome(plain(fresh.shown_in(tables)), plain(summary | {"warnings": warnings}), warnings)


def _with_options(book: Source, entries: Entries, memory: Memory) -> Entries:
    """With the options of the files that are named. Each costs calls to Excel, and the others change nothing."""
    named = [field for kind in IMPORTS if file_names(entries, kind) for field in option_fields(kind)]
    if more := [field for field in named if field.key not in entries.areas]:
        options = read_entries(book, more)
        entries.areas |= options.areas
        entries.deleted |= options.deleted
    return read_entries(book) if freshness.may_be_behind(entries, memory) else entries


def _inputs_for(book: Source, groups: Sequence[str], with_outlook: bool) -> Entries:
    """Only what these analyses rest on, since each sheet costs calls to Excel."""
    fields = [field for group in groups for field in basis.fields_of(group) if field.key not in FOLLOWED]
    parts = [PART_OF[field.key] for field in [*fields, *(basis.fields_of(ECONOMY) if with_outlook else ())]]
    wanted = {field for part in parts for field in fields_of(part) if field.affects or isinstance(part, InputTable)}
    wanted |= {FIELDS[key] for kind in IMPORTS for key in kind.files if PART_OF[key] in parts}
    wanted.add(FIELDS["gdp"])  # which says whether long-run amounts are shares of GDP
    if OPTIMISE in groups:
        wanted.add(inputs.STRATEGIES.field)  # whose names tell the current mix's fixed amounts from the others'
    wanted |= {FIELDS[switch] for group in groups if (switch := ANALYSES[group].switch)}
    entries = read_entries(book, [field for field in FIELDS.values() if field in wanted])
    return _inputs_for(book, groups, True) if not with_outlook and basis.follows_outlook(entries.rows) else entries


def run_for_button(
    book: Source, groups: Sequence[str], runner: Runner, require_room: Callable[[Sequence[str], int], None]
) -> tuple[Tables, dict[str, Rows], list[str]]:
    """What a button must write into this workbook, in the workbook's own format.

    Returns the tables, each group's copy of its inputs for the Basis sheet, and the warnings to show. More than one
    group means Run all, which leaves out those that the workbook has no inputs or no room for. Before the wait,
    `require_room` is given the groups that will run and the workbook's format.
    """
    entries = _inputs_for(book, groups, with_outlook=any(ANALYSES[group].needs for group in groups))
    if len(groups) == 1 and (analysis := ANALYSES[groups[0]]).since > entries.format:
        raise fitting.needs_upgrade(f"the results of {analysis.button.label}", entries.format)
    groups = everything(entries) if len(groups) > 1 else only(entries, groups[0])
    groups = [group for group in groups if ANALYSES[group].since <= entries.format]
    require_room(groups, entries.format)
    memory = read_memory(book)
    entries = _with_options(book, entries, memory)
    outcome = run(entries, groups, runner, {MEMORY: memory_rows(memory)})
    copied = [*groups, *(group for group, since in LEFT_BY_EVERY_RUN.items() if since <= entries.format)]
    typed = {key: rows for key, rows in entries.rows.items() if key not in entries.deleted}
    copies = {group: basis.copy(group, typed, FIELDS.keys() - entries.areas.keys()) for group in copied}
    tables = fitting.fitted(outcome.tables, entries.format)
    if not in_format(MEMORY, entries.format):
        for_older_formulas(tables, copies)
    elif not book.place(MEMORY.name):
        tables.pop(MEMORY, None)
    beyond = beyond_its_formulas(entries.format, entries.deleted, entries.total_rows(inputs.ISSUANCE))
    return tables, copies, [*outcome.warnings, *beyond]
