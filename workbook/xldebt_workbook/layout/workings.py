"""The hidden Workings sheet: the metrics' steps as plain cell formulas, which any Excel can calculate.

A single step is the name `w_step`. A row step is a column of that name, with a row for each possible row of
the issuance table. Inputs are reached through their names, so inserted rows do no harm.
"""

from __future__ import annotations

from collections.abc import Mapping

from xldebt import limits
from xldebt.core.drivers import INDEX_KIND_WORDS, PRICE_INDEX, PRICE_WORDS
from xldebt.core.labels import FIXED, FLOATING, INDEXED, KIND_WORDS
from xldebt.tabular.words import PRICE_UNITS
from xldebt_workbook.layout import formulas, inputs
from xldebt_workbook.layout.formulas import Check, Step, number, row
from xldebt_workbook.layout.parts import TOTAL_WORDS, Rows
from xldebt_workbook.layout.results import SETTLED

_SPARE_ROWS = 30  # room for the rows that a user inserts
ROWS = limits.MAX_ROWS + _SPARE_ROWS
NOT_AVAILABLE, NO_LEVEL, NEEDS_RUN = "n/a", "none", "press Simulate"
OF_GDP = "w_of_gdp"  # 1 where GDP is given and the deficit is a share of it, as a projection requires
WAITS = f"AND(w_follows>0,w_changed_{inputs.SETTLED}>0)"  # for a run to say where the outlook now leads
MOST_DEFICIT_OF_GDP = 0.5  # a deficit as large as this is an amount
INPUTS_SHEET = "=IFERROR(_xlfn.SHEET(in_growth),0)"


def rows_for_results(entries: Mapping[str, Rows]) -> int:
    """With fewer rows, a results file is quicker to write. A share typed beyond them fails the check on 100%."""
    return min(max(len(entries["tenors"]), len(entries["index_name"])) + _SPARE_ROWS, ROWS)


def unless_copied(formula: str, instead: str) -> str:
    """For the Inputs sheet. Excel recalculates SHEET whenever anything changes, so it follows moved tabs."""
    return f'=IF(IFERROR(AND(w_inputs_sheet>0,_xlfn.SHEET()<>w_inputs_sheet),FALSE),"{instead}",{formula[1:]})'


def _setting(key: str) -> str:
    """An input on an optional sheet, which has its default if that sheet is deleted."""
    default = next(field.default for field in inputs.CONVENTIONS.fields if field.key == key)
    shown = f'"{default}"' if isinstance(default, str) else default
    return f"IF(ISREF(in_{key}),in_{key},{shown})"


def _cell(key: str) -> str:
    """This row's cell of an input column, whose name starts at the header; "" if blank, past its end or deleted."""
    entry = f"INDEX(in_{key},{{position}}+1)"
    return f'IF({{position}}<IFERROR(ROWS(in_{key}),0),IF(LEN(TRIM({entry}))=0,"",{entry}),"")'


def _override(key: str) -> Step:
    """A figure for the long run alone, or "" if it is blank or deleted."""
    name = f"in_long_run_{key}"
    return Step(f'IF(ISREF({name}),IF(LEN(TRIM({name}))=0,"",{name}),"")')


def _or_settled(typed: str, follows: str, column: int) -> str:
    """A mean as it is typed, or else as the last run found that the outlook leads."""
    settled = f"INDEX({SETTLED.name},{{position}}+1,{column})"
    return f'IF({follows}=1,IFERROR(IF(ISNUMBER({settled}),{settled},""),""),{typed})'


def _used(formula: str, otherwise: str = "0") -> Step:
    return row(f"IF({{used}}=1,{formula},{otherwise})")


def _for_loans(formula: str, otherwise: str = "0") -> Step:
    return row(f"IF({{is_loan}}=1,{formula},{otherwise})")


def _stock_per_unit(decay: str) -> str:
    loan = formulas.loan_stock("{grace}", "{instalments}", decay)
    return f"IF({{is_loan}}=1,{loan},{formulas.annuity('{periods}', decay)})"


def _is_kind(kind: str) -> str:
    words = [word for word, meaning in KIND_WORDS.items() if meaning == kind]
    if kind == FIXED:
        words.append("")  # a blank
    return "IF(OR(" + ",".join(f'{{kind}}="{word}"' for word in words) + "),1,0)"


def _optional(key: str) -> str:
    """A floater needs no volatility or persistence, and no row does under a VAR."""
    cell = f"{{{key}_cell}}"
    return f'IF(AND({cell}="",OR({{floats}}=1,{{mode}}="var")),0,{number(cell)})'


def _shrink(persistence: str) -> str:
    """What a shorter period does to a shock's size, so that the long-run variance stays."""
    return f"SQRT((1-{persistence}^(2/{{per_year}}))/(1-{persistence}^2))"


_FLOATING_WORDS = [word for word, kind in KIND_WORDS.items() if kind == FLOATING]
_FILLED = "+".join(f'IFERROR(IF({_cell(field.key)}="",0,1),1)' for field in inputs.ISSUANCE.fields)
_WITHOUT_FLOATING = "".join(
    f'IF(RIGHT({{kind}},{len(word) + 1})=" {word}",LEFT({{kind}},LEN({{kind}})-{len(word) + 1}),'
    for word in _FLOATING_WORDS
) + ("{kind}" + ")" * len(_FLOATING_WORDS))
_PRICE_MARKS = (*PRICE_WORDS, *(f" {unit} " for unit in sorted(PRICE_UNITS)))
_NAMED_AS_PRICES = "+".join(f'ISNUMBER(SEARCH("{mark}"," "&{{index_name}}&" "))' for mark in _PRICE_MARKS)
_SAID_TO_BE_PRICES = "+".join(
    f'({{index_kind}}="{word}")' for word, kind in INDEX_KIND_WORDS.items() if kind == PRICE_INDEX
)
_IS_TOTAL = ",".join(f'LEFT(TRIM({{tenor_cell}}),{len(word)})="{word}"' for word in TOTAL_WORDS)
_PERIODS = "".join(f'IF({{period}}="{word}",{n},' for word, n in inputs.PERIODS.items())
_YEAR_VARIANCE = "({per_year}*(1+{psi})/(1-{psi})-2*{psi}*(1-{psi}^{per_year})/(1-{psi})^2)"

# `position` and `ordinal` count down the sheet, so the builder writes them.
_INPUTS = {
    "position": row(""),
    "ordinal": row("{used}"),
    "used": row(f"IF(IFERROR(IF(OR({_IS_TOTAL}),0,1),1)*({_FILLED})>0,1,0)"),
    "row_count": Step("SUM({used})"),
    "period": Step(f"TRIM({_setting('periods_per_year')})"),
    "per_year": Step(_PERIODS + "NA()" + ")" * len(inputs.PERIODS)),
    "mode": Step(f"LOWER(TRIM({_setting('drivers')}))"),
    "basis": Step(f"LOWER(TRIM({_setting('shares_of')}))"),
    **{f"other_{key}": _override(key) for key in ("growth", "deficit", "inflation")},
    "growth_cell": Step('IF({other_growth}="",in_growth,{other_growth})'),
    "annual_growth": Step(f'IF({{other_growth}}="",{number("in_growth")},{number("{other_growth}")})'),
    "mean_deficit": Step(f'IF({{other_deficit}}="",{number("in_deficit")},{number("{other_deficit}")})'),
    "has_gdp": Step(f"IFERROR(IF({number('in_gdp')}>0,1,0),0)"),
    "of_gdp": Step(f"IFERROR(IF(AND({{has_gdp}}=1,ABS({{mean_deficit}})<{MOST_DEFICIT_OF_GDP}),1,0),0)"),
    "shock_size": Step(f'IF({{mode}}="var",0,{number("in_deficit_vol")})'),
    "annual_psi": Step(f'IF({{mode}}="var",0,{number("in_deficit_persistence")})'),
    "rho": Step(f'IF({{mode}}="simple",{number("in_correlation")},0)'),
    "between_cell": Step(f'IF({_setting("rate_correlation")}="","",{_setting("rate_correlation")})'),
    "between_rates": Step(f'IF({{mode}}="simple",{number("{between_cell}")},0)'),
    "tenor_cell": row(_cell("tenors")),
    "marked": _used(formulas.marked_tenor("{tenor_cell}")),
    "bare": _used(formulas.bare_tenor("{marked}")),
    "years": _used(formulas.tenor("{tenor_cell}", "{bare}")),
    "share_cell": row(_cell("shares")),
    "typed_share": _used(number("{share_cell}")),
    "typed_rate": row(_cell("rates")),
    "rate_follows": _used(f'IFERROR(IF(AND({{has_gdp}}=1,{{typed_rate}}="",{_cell("rates_today")}<>""),1,0),0)'),
    "rate_cell": row(_or_settled("{typed_rate}", "{rate_follows}", 1)),
    "annual_rate": _used(number("{rate_cell}")),
    "vol_cell": row(_cell("rate_vols")),
    "rate_vol": _used(_optional("vol")),
    "phi_cell": row(_cell("rate_persistence")),
    "annual_phi": _used(_optional("phi")),
    "kind": row(f"LOWER(TRIM({_cell('kinds')}))"),
    "is_fixed": _used(_is_kind(FIXED)),
    "index_part": _used(_WITHOUT_FLOATING, '""'),
    "floats_at_home": _used(_is_kind(FLOATING)),
    "floats": _used("IF(OR({floats_at_home}=1,{index_part}<>{kind}),1,0)"),
    "grace_cell": row(_cell("grace")),
    "is_loan": _used('IF({grace_cell}="",0,1)'),
    "grace_marked": _for_loans(formulas.marked_tenor("{grace_cell}")),
    "grace_bare": _for_loans(formulas.bare_tenor("{grace_marked}")),
    "grace_years": _for_loans(formulas.tenor("{grace_cell}", "{grace_bare}")),
    "grace": _for_loans("ROUND({grace_years}*{per_year},0)"),
    "instalments": _for_loans("{periods}-{grace}"),
    # What is still owed after a year is a shorter loan, with fewer instalments if repayment has begun by then.
    "later_grace": _for_loans("MAX({grace}-{per_year},0)"),
    "later_instalments": _for_loans("MAX({periods}-{per_year},0)-{later_grace}"),
    "later_stock": _for_loans(
        "IF({later_instalments}=0,0,{later_instalments}/{instalments}*"
        f"{formulas.loan_stock('{later_grace}', '{later_instalments}', '{decay}')})"
    ),
    "index_name": row(f"LOWER(TRIM({_cell('index_name')}))"),
    "typed_index": row(_cell("index_growth")),
    "index_follows": row('IFERROR(IF(AND({has_gdp}=1,{typed_index}="",{index_name}<>""),1,0),0)'),
    "follows": Step("SUM({rate_follows})+SUM({index_follows})"),
    "index_kind": row(f"TRIM({_cell('index_kind')})"),
    "is_prices": row(
        f'IF({{index_name}}="",0,IF(IF({{index_kind}}="",{_NAMED_AS_PRICES},{_SAID_TO_BE_PRICES})>0,1,0))'
    ),
    "index_cell": row(
        f'IF(AND({{is_prices}}=1,{{other_inflation}}<>""),{{other_inflation}},'
        f"{_or_settled('{typed_index}', '{index_follows}', 2)})"
    ),
    "price_row": Step("IF(SUM({is_prices})=1,MATCH(1,{is_prices},0),NA())"),
    "index_row": _used(
        f"IF({{is_fixed}}+{{floats_at_home}}>0,0,IF({_is_kind(INDEXED)}=1,{{price_row}},MATCH({{index_part}},w_index_name,0)))"
    ),
    "own_index_cell": _used("IF({index_row}=0,0,INDEX(w_index_cell,{index_row}))"),
    "annual_uplift": _used(number("{own_index_cell}")),
    # A one-period fixed-rate row sets the short rate of its own index, or with index 0 that of the home currency.
    "sets_rate_of": _used("IF(AND({floats}=0,{periods}=1),{index_row},-1)", "-1"),
    "short_row": _used("IF({floats}=1,IFERROR(MATCH({index_row},w_sets_rate_of,0),0),0)"),
    "trend": Step("IF({per_year}=1,{annual_growth},(1+{annual_growth})^(1/{per_year})-1)"),
    "uplift": _used("IF({per_year}=1,{annual_uplift},(1+{annual_uplift})^(1/{per_year})-1)"),
    "coupon": _used("({annual_rate}+IF({floats}=1,INDEX(w_annual_rate,{short_row}),0))/{per_year}"),
    # Shares of the stock: f ∝ w/A, with A taken at the debt's own cost where that exceeds growth.
    "stock_trend": Step("MAX({trend},SUMPRODUCT({typed_share},{row_cost})/SUM({typed_share}))"),
    "stock_decay": _used("(1+{uplift})/(1+{stock_trend})"),
    "issued": _used(f'{{typed_share}}/IF({{basis}}="stock",{_stock_per_unit("{stock_decay}")},1)'),
    "issued_total": Step("SUM({issued})"),
    "share": _used("{issued}/{issued_total}"),
    "psi": Step("IF({per_year}=1,0,{annual_psi}^(1/{per_year}))"),
    "deficit_shock": Step(f"{{shock_size}}*IF({{per_year}}=1,1,{_shrink('{annual_psi}')}/SQRT({_YEAR_VARIANCE}))"),
    # A matrix or VAR is beyond plain formulas: its covariances come from the last run, while they hold.
    "own_covariance": _used(
        f'IF({{mode}}="simple",{{rho}}*{{deficit_shock}}*{{rate_vol}}*IF({{per_year}}=1,1,{_shrink("{annual_phi}")}'
        "/{per_year}),INDEX(out_covariances,{ordinal}+1))"
    ),
    "covariance": _used("{own_covariance}+IF({floats}=1,INDEX(w_own_covariance,{short_row})/{annuity},0)"),
}

# The steps that the LAMBDAs share, where a loan differs from a bond.
_WITH_LOANS = {
    "annuity": row(_stock_per_unit("{decay}")),
    "falling_due": _for_loans("{share}*({annuity}-{later_stock})", formulas.STEPS["falling_due"].formula),
}

_FADES = "must be above -1 and below 1, and not negative with shorter periods"
_CHECKS = [
    Check("per_year", "ISNUMBER({per_year})", "the period must be annual, quarterly or monthly"),
    Check("basis", 'OR({basis}="issuance",{basis}="stock")', "shares must be of issuance or stock"),
    *formulas.CHECKS,
    Check(
        "uplift",
        formulas.is_rate("{annual_uplift}", "{own_index_cell}"),
        "each kind must be fixed, floating or an index with a growth rate",
        True,
    ),
    Check("coupon", "OR({floats}=0,{short_row}>0)", "floaters need a fixed row of one period in their currency", True),
    Check(
        "years",
        f"AND({{grace_years}}>=0,{{grace}}<{{periods}},{formulas.is_whole_periods('{grace_years}', '{grace}')})",
        "each grace period must be a whole number of periods, and shorter than its tenor",
        True,
    ),
    Check("rho", 'OR({mode}="simple",{mode}="matrix",{mode}="var")', "the drivers must be simple, matrix or VAR"),
    Check("rho", "ABS({between_rates})<=1", "the correlation between rates must be between -1 and 1"),
    Check("rho", "AND(ABS({annual_phi})<1,OR({per_year}=1,{annual_phi}>=0))", f"each persistence {_FADES}", True),
    Check(
        "rho",
        "AND(ABS({annual_psi})<1,OR({per_year}=1,{annual_psi}>=0))",
        f"the deficit's persistence {_FADES}",
    ),
]


def steps() -> dict[str, Step]:
    """Every step in order. `problem` stops all five metrics and `level_problem` the levels; "" is none."""
    shared = formulas.STEPS | _WITH_LOANS | formulas.failure_steps(_CHECKS)
    by_name = _INPUTS | {name: _used(step.formula) if step.per_row else step for name, step in shared.items()}
    ratios = formulas.needed([formulas.METRICS[key] for key in ("phi", "theta1", "wac")], by_name)
    for name, for_ratios in (("problem", True), ("level_problem", False)):
        chosen = [(n, check) for n, check in enumerate(_CHECKS) if (check.guards in ratios) == for_ratios]
        tests = "".join(f'IF(SUM({{fails_{n}}})>0,"{check.problem}",' for n, check in chosen)
        by_name[name] = Step(tests + '""' + ")" * len(chosen))
    return by_name


def metric_formula(key: str) -> str:
    """The dashboard's cell for a metric: its value, or a word for why it has none."""
    value = f"w_{formulas.METRICS[key]}"
    if key in formulas.LEVELS:
        current = f'IF(AND(w_mode<>"simple",w_changed_{inputs.COVARIANCES}>0),"{NEEDS_RUN}",{value})'
        value = f'IF(w_level_problem<>"","{NOT_AVAILABLE}",IF(w_headroom>0,{current},"{NO_LEVEL}"))'
    return f'=IF({WAITS},"{NEEDS_RUN}",IF(w_problem<>"","{NOT_AVAILABLE}",{value}))'
