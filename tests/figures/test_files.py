"""What the workbook and the commands show of the files that they read."""

from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import xldebt as xd
from tests.calibration import histories
from tests.figures.matching import assert_says, by_column, checks, percent, quoted
from tests.figures.models import AS_OF, BONDS, GDP, OFFICE, PAPER
from xldebt_workbook.layout import results
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reports import calibration, forecast, portfolio
from xldebt_workbook.reports.outcome import lines

HISTORIES = histories.annual().rename(
    columns={"2Y": "3M (%)", "10Y": "10Y (%)", "deficit": "Primary deficit (% of GDP)"}
)
PRICES = pd.DataFrame(
    np.random.default_rng(5).normal([0, 4], 1, (30, 2)), histories.YEARS, ["Output gap (%)", "Inflation (%)"]
)
AUCTIONS = pd.DataFrame(
    {"Term": ["1-Year", "3-Year", "10-Year"], "Amount": [23, 64, 41]}, ["2024-01-15", "2024-06-14", "2024-12-16"]
)
FORECAST = pd.DataFrame({"Primary deficit (amount)": [4.1e5, 3.7e5]}, ["2026-06-30", "2027-06-30"])
STATED_TOTAL, FIRST, LAST = 13_061, histories.YEARS[0], histories.YEARS[-1]
KINDS = {"bill": "bill", "fixed": "fixed", "floating": "floating", "inflation": "indexed", "USD": "foreign"}


class Files:
    """Import, Import forecast, Calibrate and Apply estimates."""

    name = "files"

    @cached_property
    def portfolio(self):
        return xd.read_portfolio([*BONDS, ["Total", STATED_TOTAL]], as_of=AS_OF, currency="MXN")

    @cached_property
    def calibration(self):
        return xd.calibrate(HISTORIES.rename_axis("Year").reset_index(), deficit_sign="positive")

    @cached_property
    def mix(self):
        return xd.read_auctions(AUCTIONS.rename_axis("Auction date").reset_index(), start=2024, end=2024)

    @cached_property
    def revision(self):
        return xd.apply_estimates(PAPER.scenario, self.calibration, self.mix)

    @cached_property
    def macro_model(self):
        return xd.fit_macro(HISTORIES.join(PRICES).rename_axis("Year").reset_index(), deficit_sign="positive")

    @cached_property
    def tables(self):
        paper, office = Entries(PAPER.entries.areas), Entries(OFFICE.entries.areas)
        typed = {"history_files": ["history.csv"], "macro_files": ["prices.csv"], "auction_file": "auctions.csv"}
        for key, value in (typed | {"auction_start": 2024, "auction_end": 2024}).items():
            paper.set(key, value)
        paper.set("history_deficit_sign", "positive")
        office.set("forecasts_files", ["forecast.csv"])
        office.set("forecasts_deficit_sign", "positive")
        office.set("forecasts_columns", "deficit_amount=Primary deficit (amount)")
        with TemporaryDirectory() as name:
            folder = paper.folder = Path(name)
            HISTORIES.to_csv(folder / "history.csv", index_label="Year")
            PRICES.to_csv(folder / "prices.csv", index_label="Year")
            AUCTIONS.to_csv(folder / "auctions.csv", index_label="Auction date")
            FORECAST.to_csv(folder / "forecast.csv", index_label="Date")
            proposal, (_, report) = calibration.propose(paper, folder), forecast.imported_forecast(office, folder)
        return {
            **proposal.tables,
            **report,
            results.REPLACED: calibration.replaced(paper, proposal.changes),
            results.IMPORT_REPORT: lines(results.IMPORT_REPORT, portfolio.describe(self.portfolio, "the list")),
        }


FILES = Files()


def shares_by_kind():
    """As a list of bonds has them, where bills are not among the fixed."""
    shares = {kind: OFFICE.today[f"{name}_share"] for kind, name in KINDS.items()}
    return shares | {"fixed": shares["fixed"] - shares["bill"]}


def about_the_portfolio():
    today = OFFICE.today
    return [
        [len(BONDS) - 1, "securities", f"{AS_OF:%Y-%m-%d}", today["debt"], "outstanding"],
        [[kind, percent(share)] for kind, share in shares_by_kind().items()],
        ["maturity", today["average_maturity"], percent(today["due_share"]), "due within"],
    ]


@checks("import_report", FILES)
def test_the_report_on_an_import(model):
    total = ["own total", STATED_TOTAL, "difference", STATED_TOTAL - OFFICE.today["debt"]]
    return [about_the_portfolio(), total, ["skipped", 1, "row", len(BONDS) + 1], quoted(*model.portfolio.notes)]


def test_what_the_portfolio_command_prints():
    today, shares = OFFICE.today, shares_by_kind()
    said = [
        [f"{AS_OF:%Y-%m-%d}", "securities", len(BONDS) - 1, "outstanding", today["debt"]],
        [[kind, share * today["debt"], percent(share)] for kind, share in shares.items()],
        ["to maturity", today["average_maturity"], "due within", percent(today["due_share"])],
        ["to refixing", today["average_refixing"], "refixing within", percent(today["refixing_share"])],
        ["own total", STATED_TOTAL, STATED_TOTAL - today["debt"], "how it was read.*"],
    ]
    assert_says(repr(FILES.portfolio), said)


@checks("forecast_report", FILES)
def test_the_report_on_a_forecast_in_another_unit(model):
    return [list(FORECAST.index), "reaches", percent(FORECAST.to_numpy().max() / GDP), "of GDP"]


def estimated(model):
    return zip(("3M", "10Y", "deficit"), [*model.calibration.rates, model.calibration.deficit], HISTORIES, strict=True)


@checks("estimates", FILES)
def test_the_estimates(model):
    rows = [["series", "mean", "error", "persistence", "error", "volatility", "error", "years", "latest"]]
    for name, own, column in estimated(model):
        mean, volatility = (
            [HISTORIES[column].mean(), percent(own.mean_se)],
            percent([own.volatility, own.volatility_se]),
        )
        figures = [*mean, own.persistence, own.persistence_se, *volatility, len(HISTORIES), HISTORIES[column].iloc[-1]]
        rows.append([[name, FIRST, LAST], *figures])
    return rows


def test_what_the_calibrate_command_prints():
    said = [
        [
            [name, FIRST, LAST, len(HISTORIES), HISTORIES[column].mean(), percent(own.mean_se)],
            [own.persistence, own.persistence_se, percent([own.volatility, own.volatility_se])],
            [HISTORIES[column].iloc[-1], f"{LAST}-12-31"],
        ]
        for name, own, column in estimated(FILES)
    ]
    header = "years mean, % persistence volatility, % latest, %"
    assert_says(repr(FILES.calibration), [header, said, FILES.calibration.correlation, "how it was read.*"])


def test_what_the_mix_command_prints():
    amounts, tenors = AUCTIONS["Amount"].to_numpy(), np.array([1, 3, 10])
    shares = amounts / amounts.sum()
    said = [len(amounts), "auctions", "2024-01-01 to 2024-12-31", amounts.sum(), percent(shares[0]), "bills"]
    by_tenor = [[f"{tenor}Y", percent(share)] for tenor, share in zip(tenors, shares, strict=True)]
    assert_says(repr(FILES.mix), [said, shares @ tenors, by_tenor, "how it was read.*"])


@checks("calibration_notes", FILES)
def test_the_notes_on_a_calibration(model):
    errors = model.calibration.correlation_se[np.triu_indices(3, 1)]
    fit = ["macro model", FIRST, LAST, quoted(*dict.fromkeys(model.macro_model.sources.values()))]
    return [fit, quoted(*model.revision.notes), "standard errors", errors.min(), errors.max()]


@checks("proposal", FILES)
def test_the_proposed_inputs(model):
    table, deficit = model.revision.table, model.calibration.deficit
    return by_column(
        ("tenor", [1, 3, 10, "deficit"]),
        ("kind", [*["fixed"] * 3, None]),
        ("share", percent([*AUCTIONS["Amount"] / AUCTIONS["Amount"].sum(), None])),
        ("mean", percent([*table["rates"], deficit.mean])),
        ("volatility", percent([*table["rate_vols"], deficit.volatility])),
        ("persistence", [*table["rate_persistence"], deficit.persistence]),
        ("today", percent([*model.revision.rates_today, None])),
    )


@checks("proposed_matrix", FILES)
def test_the_proposed_correlations(model):
    names, matrix = ["1Y", "3Y", "10Y", "deficit"], model.revision.scenario.drivers.matrix
    return [["correlations", *names], *([name, *matrix[row][: row + 1]] for row, name in enumerate(names))]


@checks("proposed_model", FILES)
def test_the_proposed_macro_model(model):
    fit, names = model.macro_model, list(enumerate(["output gap", "inflation", "short rate", "10-year yield"]))
    return [
        ["macro model", "fitted"],
        *([f"shock to {name}", fit.volatilities[at]] for at, name in names),
        *([f"{one}, {other}", fit.correlations[row][at]] for row, one in names for at, other in names[row + 1 :]),
        *([f"next {one} from {other}", fit.transition[row][at]] for row, one in names for at, other in names),
        ["response", fit.deficit_response],
        ["sd", fit.deficit_volatility],
        ["persistence", fit.deficit_persistence],
        ["level", fit.level_volatility],
    ]


def test_the_inputs_that_apply_replaces_are_shown_under_their_own_labels():
    shown = {label: cells for label, *cells in FILES.tables[results.REPLACED][1:]}
    scenario, drivers = PAPER.scenario, PAPER.scenario.drivers
    typed = {
        "Mean primary deficit": [scenario.deficit],
        "Deficit volatility": [drivers.deficit_vol],
        "Share f": list(scenario.shares),
        "Mean rate r": list(scenario.rates),
        "Volatility σ": list(drivers.rate_vols),
    }
    assert {label: shown[label] for label in typed} == typed
