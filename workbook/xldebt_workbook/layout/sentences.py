"""The verdict and the status lines, as formulas."""

from __future__ import annotations

import re
from collections.abc import Mapping

from xldebt.long_run import verdict
from xldebt_workbook.layout.analyses import ANALYSES, title_of
from xldebt_workbook.layout.inputs import VERDICT
from xldebt_workbook.layout.parts import Live
from xldebt_workbook.layout.results import DIVERGENCE, RECORD_HEADERS, RECORDS
from xldebt_workbook.layout.workings import OF_GDP, WAITS

DONE, UNFINISHED = "done", "unfinished"
# Formulas cannot see a file. So results that rest on one have a state of their own, and are not called up to date.
FROM_FILES, FROM_OLD_DATA = "done, from files", "done, from old data"
UP_TO_DATE, NOT_RUN, AS_THEY_WERE = "up to date", "not run yet", "as they were then"
BAD_INPUTS = "Check the inputs."
NOT_TESTED_YET = (
    "Passes the paper's test. Press Simulate for the full verdict.",
    "Rates that persist can still make mean debt diverge, and these inputs have not been tested for that.",
)
WAITING = (
    "The outlook has changed. Press Simulate for the full verdict.",
    "Blank mean rates follow the outlook, and any run works out where it now leads.",
)
# A portfolio's verdict is about its horizon first, so with one these must not seem to speak of the next years.
BEYOND_THE_HORIZON = {
    verdict.SUSTAINABLE: "In the long run, debt settles, relative to the economy.",
    verdict.OUTGROWS: "In the long run, the debt's cost is above growth, so it has no level to settle at.",
}
TITLE = '=IFERROR(IF(in_title="","xldebt",in_title&""),"xldebt")'
UNIT = f'=IF({OF_GDP}=1,"Debt and interest are in % of GDP.","Debt and interest are in the unit of the deficit.")'
ON_A_COPY = {
    "verdict": "This is a copy of the Inputs sheet: nothing is computed from it.",
    "reason": "To use these inputs, paste their values into the original sheet.",
}
# A line without any of these words is shown as a warning.
CALM_STATUSES, CALM_VERDICTS = (UP_TO_DATE, NOT_RUN, AS_THEY_WERE), ("Sustainable", "debt settles", "full verdict")


def _formula(sentence: str, pieces: Mapping[str, str]) -> str:
    return '"' + re.sub(r"\{(\w+)\}", lambda gap: f'"&{pieces[gap[1]]}&"', sentence) + '"'


def _per_cent(value: str) -> str:
    return f'FIXED(100*{value},2)&"%"'  # TEXT's format codes differ by locale


def verdict_formulas() -> list[str]:
    """The headline and its reason. The paper's test is live; the test of the mean counts while its inputs stand."""
    problem = 'IF(w_problem<>"",w_problem,w_level_problem)'
    doubt, why = (f"INDEX({DIVERGENCE.name},{line})" for line in (1, 2))

    def by_case(waiting: str, bad: str, outgrows: str, passes: str) -> str:
        return f'=IF({WAITS},"{waiting}",IF({problem}<>"",{bad},IF(w_headroom<=0,{outgrows},{passes})))'

    def by_last_run(untested: str, in_doubt: str, sustainable: str) -> str:
        return f'IF(w_changed_{VERDICT}>0,"{untested}",IF({doubt}<>"",{in_doubt},{sustainable}))'

    figures = {
        "wac": _per_cent("w_mean_cost"),
        "growth": _per_cent("w_per_year*w_trend") + f'&IF(w_per_year>1,"{verdict.COMPOUNDED}","")',
        "detail": by_last_run(NOT_TESTED_YET[1], why, _formula(verdict.FALLS_DUE, {"theta1": _per_cent("w_rollover")})),
    }
    outgrows, sustainable = (
        f'IF({OF_GDP}=1,"{BEYOND_THE_HORIZON[key]}","{verdict.HEADLINES[key]}")'
        for key in (verdict.OUTGROWS, verdict.SUSTAINABLE)
    )
    as_sentence = f'UPPER(LEFT({problem}))&MID({problem},2,200)&"."'
    return [
        by_case(WAITING[0], f'"{BAD_INPUTS}"', outgrows, by_last_run(NOT_TESTED_YET[0], doubt, sustainable)),
        by_case(WAITING[1], as_sentence, _formula(verdict.FAILS, figures), _formula(verdict.PASSES, figures)),
    ]


def status_formula(group: str) -> str:
    """Says whether the group's results are missing, unfinished, stale or up to date."""
    record = RECORDS[group].name
    state, time = (f"INDEX({record},1,{RECORD_HEADERS.index(header) + 1})" for header in ("State", "Time"))
    never, unfinished, stale, current, from_files, from_old_data = (
        _formula(f"{title_of(group)}: {text}", {"time": time})
        for text in (
            f"{NOT_RUN}. The {ANALYSES[group].button.label} button fills in its tables and charts.",
            "the last run did not finish, so its results are incomplete. Run it again.",
            "the inputs have changed since these results were computed. Run it again.",
            UP_TO_DATE + ", computed {time}.",
            "computed {time}, from these inputs and the named files " + AS_THEY_WERE + ".",
            "a named file, or an option for it, has not been brought in. Import or apply it, and run again.",
        )
    )
    finished = f'IF({state}="{DONE}",{current},IF({state}="{FROM_FILES}",{from_files},{from_old_data}))'
    is_finished = f'LEFT({state},{len(DONE)})="{DONE}"'
    return f'=IF({state}="",{never},IF({is_finished},IF(w_changed_{group}>0,{stale},{finished}),{unfinished}))'


def status(group: str) -> Live:
    return Live(group, status_formula(group), "status")
