"""The analyses. Each has a button, a run record, a status line and a module of its name in `reports`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from xldebt_workbook import actions
from xldebt_workbook.layout import imports, inputs
from xldebt_workbook.layout.parts import Field

OPTIMISE, ECONOMY, CHECK = inputs.OPTIMISE, inputs.ECONOMY_SHEET, "economy_check"
SWITCH = {"yes": True, "no": False}


class Analysis(NamedTuple):
    """`key` is what inputs name in `affects`. Run all includes it only if the input that it `needs` is filled.

    The user can leave it out of Run all with the input that is its `switch`. One that `projects` also rests on all
    that Compare reads and that is not `compare_only`, so those inputs need not name it.
    """

    key: str
    button: actions.Action
    needs: str | None = None
    since: int = 1
    switch: str | None = None
    projects: bool = False
    work: float = 1  # roughly how long it takes beside the others, for the progress bar
    also_on: Sequence[str] = ()  # the sheets that it writes besides its own, which are checked before it runs


# fmt: off
ANALYSES = {analysis.key: analysis for analysis in [
    Analysis(inputs.SIMULATION, actions.SIMULATE, also_on=("Long run", "Years", "Ladder", "Dynamics data")),
    Analysis(inputs.FRONTIER, actions.FRONTIER, also_on=("Frontier points", "Frontier data")),
    Analysis(inputs.COMPARISON, actions.COMPARE, needs="portfolio",
             also_on=("Outlook", "Summary", "Projection", "Strategy data", "Plan", "Plan data", "Plan charts")),
    Analysis(OPTIMISE, actions.OPTIMISE, "portfolio", since=2, switch="optimise_in_run_all", projects=True, work=3,
             also_on=("Optimise points", "Optimise stocks", "Optimise data")),
    Analysis(ECONOMY, actions.SHOW_YIELDS, "portfolio", since=2, projects=True, work=0.01,
             also_on=("Economy data", "Sources")),
    Analysis(CHECK, actions.CHECK_ECONOMY, "portfolio", since=2, switch="check_in_run_all", projects=True, work=0.2,
             also_on=("Economy data",)),
]}
# fmt: on
#: What every run leaves for the dashboard's formulas, whichever button started it, with its first format.
LEFT_BY_EVERY_RUN = {inputs.COVARIANCES: 1, inputs.VERDICT: 2, inputs.SETTLED: 3}
#: Each group of results that can go stale, with its first format.
GROUPS = {key: analysis.since for key, analysis in ANALYSES.items()} | LEFT_BY_EVERY_RUN
#: The paper's long run. Where a mean rate is left blank to follow the outlook, it also rests on `FOLLOWED`.
OF_THE_LONG_RUN = (inputs.SIMULATION, inputs.FRONTIER, inputs.VERDICT, inputs.SETTLED)
FOLLOWED = (
    "rates_today",
    "term_premium",
    "premium_tenors",
    "premium_values",
    "curve_years",
    "inflation_premium",
    "shocks",
    "given_paths_file",
)
# What else the yields that the outlook settles on rest on. The mix does not, so the five figures follow it at once.
_INSTRUMENTS = ("tenors", "kinds", "grace", "rates", "periods_per_year", "index_name", "index_growth", "index_kind")


def title_of(group: str) -> str:
    """What users see an analysis called. It is also the name of the sheet that shows its results."""
    return group.replace("_", " ").capitalize()


def rests_on(group: str, field: Field) -> bool:
    """Whether a group's results go stale when this input changes."""
    if (group in OF_THE_LONG_RUN and field.key in FOLLOWED) or (group == inputs.SETTLED and field.key in _INSTRUMENTS):
        return True
    affects = kind.affects if (kind := imports.import_of(field)) else field.affects
    is_shared = inputs.COMPARISON in affects and not field.compare_only
    return group in affects or (is_shared and group in ANALYSES and ANALYSES[group].projects)
