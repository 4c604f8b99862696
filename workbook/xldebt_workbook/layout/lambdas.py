"""The five metrics as named LAMBDAs, for an Excel that cannot run Python functions.

They are written as the file stores them: `_xlfn.` marks a newer function, `_xlpm.` a parameter or LET name,
and `_xlop.` an optional parameter where it is declared.
"""

from __future__ import annotations

import re

from xldebt_workbook.layout import formulas
from xldebt_workbook.layout.formulas import Check, Step, row

_LEVEL = "tenors shares rates growth [deficit] [rate_vols] [deficit_vol] [correlation]"
ARGUMENTS = {
    "phi": "tenors shares rates growth [index_growth]",
    "theta1": "tenors shares growth [index_growth]",
    "wac": "tenors shares rates growth [index_growth]",
    "eq": _LEVEL,
    "ei": _LEVEL,
}
_NEWER = re.compile(r"\b(LAMBDA|LET|MAP|TOCOL|TAKE|SEQUENCE|ISOMITTED)\(")


def name_of(metric: str) -> str:
    return f"XDL_{metric.upper()}"


def _stored(parameters: str, body: str) -> str:
    """A LAMBDA as the file stores it. Among its `parameters`, an optional one is in square brackets."""
    declared = [f"_xlop.{name[1:-1]}" if name[0] == "[" else f"_xlpm.{name}" for name in parameters.split()]
    text = f"=LAMBDA({','.join(declared)},{body})"
    return _NEWER.sub(r"_xlfn.\1(", re.sub(r"\{(\w+)\}", r"_xlpm.\1", text))


_HELPERS = {
    "xldebt_number": _stored("entry", formulas.number("{entry}")),
    "xldebt_tenor": _stored(
        "entry",
        f"LET({{marked}},{formulas.marked_tenor('{entry}')},{{bare}},{formulas.bare_tenor('{marked}')},"
        f"{formulas.tenor('{entry}', '{bare}')})",
    ),
    # A row or column as a column, without the empty cells at its end.
    "xldebt_list": _stored(
        "given",
        'LET({items},TOCOL(IF({given}="","",{given})),'
        "IF(MIN(ROWS({given}),COLUMNS({given}))>1,NA(),"
        'TAKE({items},MAX(1,MAX(IF({items}="",0,SEQUENCE(ROWS({items}))))))))',
    ),
    "xldebt_single": _stored("given", "IF(ROWS({given})*COLUMNS({given})>1,NA(),xldebt_number({given}))"),
    "xldebt_unused": _stored("given", 'SUM(IF({given}="",0,1))=0'),
}


def _unless_unused(argument: str, default: str, otherwise: str) -> Step:
    return Step(f"IF(ISOMITTED({argument}),{default},IF(xldebt_unused({argument}),{default},{otherwise}))")


def _one(argument: str, default: int) -> Step:
    return _unless_unused(argument, str(default), f"xldebt_single({argument})")


_ZEROS = "0*SEQUENCE({row_count})"
_ONE_OR_EACH = (
    f"IF(ROWS({{rate_vols}})*COLUMNS({{rate_vols}})=1,{_ZEROS}+xldebt_number({{rate_vols}}),xldebt_list({{rate_vols}}))"
)
_LISTS = {
    "tenor_list": Step("xldebt_list({tenors})"),
    "share_list": Step("xldebt_list({shares})"),
    "rate_list": Step("xldebt_list({rates})"),
    "vol_list": _unless_unused("{rate_vols}", _ZEROS, _ONE_OR_EACH),
    "index_list": _unless_unused("{index_growth}", _ZEROS, "xldebt_list({index_growth})"),
}
_INPUTS = {
    "row_count": Step("ROWS({tenor_list})"),
    "years": row("xldebt_tenor({tenor_list})"),
    "typed_share": row("xldebt_number({share_list})"),
    "rate_cell": row("{rate_list}"),
    "growth_cell": Step("{growth}"),
    "annual_rate": row("xldebt_number({rate_list})"),
    "rate_vol": row("xldebt_number({vol_list})"),
    "uplift": row("xldebt_number({index_list})"),
    "annual_growth": Step("xldebt_single({growth})"),
    "mean_deficit": _one("{deficit}", 1),
    "shock_size": _one("{deficit_vol}", 0),
    "rho": _one("{correlation}", 0),
    "per_year": Step("1"),
    "between_rates": Step("0"),
    "share_total": Step("SUM({typed_share})"),
    "share": row("{typed_share}/{share_total}"),
    "coupon": row("{annual_rate}"),
    "trend": Step("{annual_growth}"),
    "covariance": row("{rho}*{shock_size}*{rate_vol}"),
}
_CHECKS = [
    *formulas.CHECKS,
    Check("uplift", formulas.is_rate("{uplift}", "{index_list}"), "", per_row=True),
    *(Check(name, f"ROWS({{{name}}})={{row_count}}", "") for name in _LISTS),
]


def _definition(metric: str) -> str:
    arguments = [argument.strip("[]") for argument in ARGUMENTS[metric].split()]
    steps = formulas.STEPS | _LISTS | _INPUTS | formulas.failure_steps(_CHECKS)
    steps |= dict.fromkeys(arguments, Step(""))
    if "index_growth" not in arguments:
        steps["index_list"] = Step(_ZEROS)
    if "rates" not in arguments:
        steps["level"] = Step("0")
    last_step = formulas.METRICS[metric]
    used = formulas.needed([last_step], steps)
    failures = [f"fails_{n}" for n, check in enumerate(_CHECKS) if check.guards in used]
    bindings = []
    for name in formulas.needed([last_step, *failures], steps):
        step = steps[name]
        formula = step.formula
        if step.per_row:
            lists = [use for use in step.uses if steps[use].per_row or use in _LISTS]
            for use in lists:
                formula = formula.replace(f"{{{use}}}", f"{{a_{use}}}")
            arrays = ",".join(f"{{{use}}}" for use in lists)
            elements = ",".join(f"{{a_{use}}}" for use in lists)
            formula = f"MAP({arrays},LAMBDA({elements},{formula}))"
        if name not in arguments:
            bindings.append(f"{{{name}}},{formula}")
    answer = f"IF({{headroom}}>0,{{{last_step}}},#NUM!)" if metric in formulas.LEVELS else f"{{{last_step}}}"
    failed = "+".join(f"SUM({{{name}}})" for name in failures)
    return _stored(ARGUMENTS[metric], f"LET({','.join(bindings)},IF(IFERROR({failed},1)>0,#VALUE!,{answer}))")


def definitions() -> dict[str, str]:
    """Defined names and their formulas."""
    return _HELPERS | {name_of(metric): _definition(metric) for metric in ARGUMENTS}
