"""The Sources sheet's assumptions, the Economy sheet's long run, and the means that the dashboard's formulas take."""

from dataclasses import replace

import numpy as np

import xldebt as xd
from tests.figures.matching import TABLE_OF, assert_says, checks, percent, quoted
from tests.figures.models import OFFICE, OWN_RATE

ON_SHEETS = {"Debt today": "The Portfolio sheet", "Forecast": "The Forecast sheet"}


def assumptions(model):
    """As Python gives them, with the workbook's words for what was given."""
    default = {"Today's curve is read out to": (10, "Assumed: the figure that a new workbook starts with")}
    table = replace(model.model, sources=default).assumptions
    for name in table.index[table["source"] == "Given"]:
        table.loc[name, "source"] = ON_SHEETS.get(name.partition(",")[0], "Typed")
    return table


def test_the_table_of_assumptions():
    """A row may run on over several lines, so each is joined before it is checked."""
    header, *lines = OFFICE.tables[TABLE_OF["assumptions"]]
    rows = []
    for line in lines:
        if line[0] and not line[0].startswith(" "):
            rows.append(["", "", ""])
        rows[-1] = [" ".join(f"{before} {cell or ''}".split()) for before, cell in zip(rows[-1], line, strict=True)]
    expected, source_above = assumptions(OFFICE), None
    assert header == ["Assumption", "Value", "Source"]
    assert [name for name, _, _ in rows] == list(expected.index)
    for (_, shown, said), (name, value, source) in zip(rows, expected.itertuples(), strict=True):
        if isinstance(value, str):
            assert_says(shown, quoted(value))
        else:
            assert_says(shown, (np.ravel(value) * (100 if "%" in shown else 1)).tolist())
            assert ("%" in shown) == (expected.attrs["units"][name] in ("rate", "share", "share_of_gdp")), name
        assert source == (source_above if said == "As above" else said), name
        source_above = source


@checks("economy_long_run", OFFICE)
def test_the_long_run_beside_the_users_own(model):
    both = [model.model.long_run(), xd.steady_state(model.scenario)]

    def row(label, figure):
        return [label, *(percent(figure(steady)) for steady in both)]

    figures = {"θ₁": "theta1", "WAC": "wac", "debt": "eq", "interest": "ei"}
    return [
        ["long run", "outlook", "your own"],
        ["Φ", *(steady.phi for steady in both)],
        *(row(label, lambda steady, key=key: getattr(steady, key)) for label, key in figures.items()),
        row("growth", lambda steady: steady.scenario.growth),
        row("deficit", lambda steady: steady.scenario.deficit),
        *(row(index.name, lambda _, index=index: index.growth) for index in model.scenario.indices),
        *(
            row(label, lambda steady, at=at: steady.scenario.rates[at])
            for at, label in enumerate(model.scenario.labels)
        ),
    ]


@checks("settled", OFFICE)
def test_what_the_blank_means_stand_for(model):
    settled, typed = model.model.long_run().scenario, (*OWN_RATE, "4Y floating")
    rates = [
        None if label in typed else percent(rate) for label, rate in zip(settled.labels, settled.rates, strict=True)
    ]
    return [["mean rate", "mean growth"], *([rate, None] for rate in rates[:-1])]
