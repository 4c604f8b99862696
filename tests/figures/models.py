"""Small models in which no two figures coincide: what their workbooks show, and what the public calls give.

The figures that are shown come from `tables`. All else here calls `xldebt` by its public names, and not the reports.
"""

from dataclasses import replace
from functools import cached_property

import pandas as pd

import xldebt as xd
from xldebt.projection.measures import COLUMNS
from xldebt_workbook.files.model_inputs import entries_of
from xldebt_workbook.layout import inputs
from xldebt_workbook.reading.entries import Entries
from xldebt_workbook.reports import run
from xldebt_workbook.reports.outcome import Runner

PATHS, SEED, YEARS, POINTS = 200, 3, 30, 4
LOW, MIDDLE, HIGH = FAN = (20, 45, 85)
AT_RISK = 90
BOUNDS = {"min_shares": 0.04, "max_shares": 0.85}


def _word(choices, meaning):
    return next(word for word, own in choices.items() if own == meaning)


class LongRun:
    """A workbook with no portfolio. `cost` and `risk` are the frontier's measures, as Python names them."""

    of_gdp = False

    def __init__(self, name, scenario, thresholds, cost="cost_ratio", risk="rollover", cap=0.3, start="empty"):
        self.name, self.scenario, self.thresholds = name, scenario, thresholds
        self.cost, self.risk, self.cap, self.start = cost, risk, cap, start

    def starting_point(self):
        return replace(xd.example("paper"), scenario=self.scenario, strategies={"Now": self.scenario.shares})

    def typed(self):
        return {
            "paths": PATHS,
            "seed": SEED,
            "years": YEARS,
            "points": POINTS,
            "start": _word(inputs.STARTS, self.start),
            **dict(zip(("fan_low", "fan_middle", "fan_high"), FAN, strict=True)),
            "risk_percentile": AT_RISK,
            **dict(zip(("debt_threshold", "interest_threshold"), self.thresholds, strict=True)),
            "objective": _word(inputs.OBJECTIVES, self.cost),
            "risk": _word(inputs.RISKS, self.risk),
            "cap": self.cap,
            **{key: [bound] * len(self.scenario.tenors) for key, bound in BOUNDS.items()},
        }

    @cached_property
    def entries(self):
        entries = entries_of(self.starting_point())
        for key, value in self.typed().items():
            entries.set(key, value)
        return entries

    @cached_property
    def tables(self):
        return run.run(self.entries, run.everything(self.entries), Runner()).tables

    @property
    def periods(self):
        return YEARS * self.scenario.periods_per_year

    @cached_property
    def paper(self):
        """The paper's figures, with None for those that do not exist."""
        return xd.steady_state(self.scenario).to_dict()

    @cached_property
    def exact(self):
        return xd.exact_moments(self.scenario).to_dict()

    @cached_property
    def simulation(self):
        return xd.simulate(self.scenario, PATHS, self.periods, seed=SEED, start=self.start, percentiles=FAN)

    @cached_property
    def tails(self):
        debt, interest = self.thresholds
        return self.simulation.risk(AT_RISK, debt_threshold=debt, interest_threshold=interest)

    @cached_property
    def frontier(self):
        return xd.frontier(self.scenario, POINTS, objective=self.cost, risk=self.risk, **BOUNDS)

    @cached_property
    def optimum(self):
        return xd.optimal_mix(self.scenario, self.cap, objective=self.cost, risk=self.risk, **BOUNDS)

    @cached_property
    def experiments(self):
        cap = xd.steady_state(self.scenario.replace(shares=self.optimum.shares.tolist())).theta1
        objective = self.cost.removesuffix("_exact")
        return xd.paper_experiments(
            self.scenario, PATHS, self.periods, seed=SEED, start=self.start, cap=cap, objective=objective, **BOUNDS
        )


class InSharesOfGdp(LongRun):
    """Once GDP is typed, a small deficit is taken as a share of it, and so are the long run's amounts."""

    of_gdp = True

    def typed(self):
        return super().typed() | {"gdp": GDP}


GDP, HORIZON, PREMIUM, PREMIUM_RANGE = 21_000, 8, 0.019, 0.004
AS_OF, PART_YEAR, FIRST_WHOLE_YEAR = pd.Timestamp("2025-02-28"), 2025, 2026
BONDS = [
    ["Maturity", "Amount (MXN)", "Coupon (%)", "Type", "Currency", "Spread (%)"],
    ["2025-06-15", 900, 0, "bill", "MXN", None],
    ["2025-11-20", 1400, 4.5, "fixed", "MXN", None],
    ["2028-09-15", 3100, 5.25, "fixed", "MXN", None],
    ["2058-01-15", 2300, 6.5, "fixed", "MXN", None],
    ["2029-04-10", 1700, 5.1, "floating", "MXN", 0.4],
    ["2034-07-15", 1150, 2.2, "inflation", "MXN", None],
    ["2025-12-05", 450, 3.1, "fixed", "USD", None],
    ["2031-10-01", 2050, 3.9, "fixed", "USD", None],
]
# 3M, 1Y, 5Y, 10Y, 15Y, 4Y floating, 12Y inflation, 2Y USD
STRATEGIES = {
    "Now": [0.30, 0.17, 0.19, 0.12, 0.00, 0.09, 0.05, 0.08],
    "Short": [0.52, 0.21, 0.08, 0.025, 0.005, 0.12, 0.01, 0.03],
    "Long": [0.11, 0.07, 0.13, 0.2, 0.06, 0.02, 0.14, 0.27],
}
STRESSES = [
    xd.Stress("Dearer", short_rates=0.035),
    xd.Stress("Spending", deficit=0.03, years=4),
    xd.Stress("Slide", depreciation=0.4, years=1),
]
OWN_RATE = {"10Y": 0.066}
WINDOW = "1991 to 2019"
HISTORY = {
    "short_rate_sd": 0.021,
    "long_rate_sd": 0.004,
    "inflation_sd": 0.016,
    "short_rate_with_long_rate": 0.83,
    "slope_mean": 0.008,
    "negative_share": 0.07,
}
QUESTION = {"risk": "cost_tail", "phase_in": 2, "lean": 0.1, "cap": 0.053, "min_shares": 0.02, "max_shares": 0.4}
SEARCH_PATHS, CHECK_PATHS, COUNTED = 24, 60, range(2027, 2031)


class Office(LongRun):
    """Every kind of debt, in quarters, with a fiscal year of which four months are left. Amounts are $ million."""

    of_gdp = True
    names = tuple(STRATEGIES)

    def __init__(self):
        scenario = xd.Scenario(
            [0.25, 1, 5, 10, 15, 4, 12, 2],
            STRATEGIES["Now"],
            [0.038, 0.042, 0.049, 0.056, 0.059, 0.004, 0.023, 0.034],
            growth=0.075,
            deficit=0.018,
            kinds=["", "", "", "", "", "floating", "inflation", "USD"],
            indices=[xd.Index("inflation", 0.031, volatility=0.011), xd.Index("USD", 0.022, volatility=0.06)],
            drivers=xd.AR1(
                rate_vols=[0.011, 0.009, 0.007, 0.006, 0.0055, 0.001, 0.004, 0.005],
                rate_persistence=0.8,
                deficit_vol=0.006,
                deficit_persistence=0.5,
                correlation=-0.2,
            ),
            periods_per_year=4,
        )
        self.means = scenario.rates
        super().__init__("office", scenario, (0.86, 0.04), cost="ei", risk="refixing", cap=0.36, start="steady")
        self.portfolio = xd.read_portfolio(BONDS, as_of=AS_OF, currency="MXN")
        forecast = {"deficit": [0.034, -0.012], "revenue": [0.22, 0.25], "other_financing": [130, 70]}
        self.outlook = xd.Outlook(
            GDP,
            rates_today=[0.017, 0.024, 0.046, 0.061, 0.063, 0.003, 0.027, 0.037],
            forecast=pd.DataFrame(forecast, ["2026-06-30", "2029-06-30"]),
            year_end=6,
            term_premium=PREMIUM,
            curve_years=10,
            rate_floor=-0.006,
            economy=xd.MacroModel(volatilities=[0.007, 0.008, 0.009, 0.005]),
        )
        # The mean rates are left blank to follow the outlook, but for one.
        self.long_run = xd.DebtModel(scenario, self.portfolio, self.outlook).long_run(rates=OWN_RATE)
        self.scenario = self.long_run.scenario

    def starting_point(self):
        model = {"portfolio": self.portfolio, "outlook": self.outlook, "strategies": STRATEGIES, "stresses": STRESSES}
        return replace(super().starting_point(), **model, unit="$ million")

    def typed(self):
        return super().typed() | {
            "rates": [None, None, None, OWN_RATE["10Y"], None, self.means[5], None, self.means[7]],
            "projection_years": HORIZON,
            "premium_range": PREMIUM_RANGE,
            "long_run_risk": "yes",
            "plan_strategy": "Long",
            "optimise_risk": "cost: tail",
            **{f"optimise_{key}": QUESTION[key] for key in ("phase_in", "lean", "cap")},
            **{f"optimise_{key}": [QUESTION[key]] * len(self.scenario.tenors) for key in BOUNDS},
            "optimise_first_year": COUNTED[0],
            "optimise_last_year": COUNTED[-1],
            "optimise_paths": SEARCH_PATHS,
            "optimise_points": 3,
            "check_paths": CHECK_PATHS,
            "fitted_window": WINDOW,
            "observed_names": list(HISTORY),
            "observed_figures": list(HISTORY.values()),
        }

    @cached_property
    def tables_of_format_1(self):
        entries = Entries(self.entries.areas, 1)
        entries.set("rates", self.scenario.rates)
        return run.run(entries, ["comparison"], Runner()).tables

    @property
    def arguments(self):
        return self.scenario, self.portfolio, self.outlook, HORIZON

    def project(self, outlook=None, **options):
        model = self.scenario, self.portfolio, outlook or self.outlook
        return xd.project(*model, HORIZON, PATHS, seed=SEED, percentiles=(*FAN, AT_RISK), **options)

    @cached_property
    def projections(self):
        """Each strategy by itself, so that what `compare` makes of them is checked too."""
        return {name: self.project(strategy=shares) for name, shares in STRATEGIES.items()}

    def by_year(self, column):
        """Years × strategies, after a row for today."""
        return pd.DataFrame({name: own.table[column] for name, own in self.projections.items()})

    def at_horizon(self, column):
        return self.by_year(column).iloc[-1]

    @property
    def years(self):
        return list(self.by_year("debt").index[1:])

    @cached_property
    def costs(self):
        return pd.Series({name: own.cost() for name, own in self.projections.items()})

    @cached_property
    def risks(self):
        return pd.Series({name: own.risk() for name, own in self.projections.items()})

    @cached_property
    def surprises(self):
        return pd.Series({name: own.risk("cost_surprise") for name, own in self.projections.items()})

    @cached_property
    def model(self):
        return xd.DebtModel(self.scenario, self.portfolio, self.outlook)

    @cached_property
    def today(self):
        """The stocks from the list of bonds, and the flows of the first whole year."""
        bonds = pd.DataFrame(BONDS[1:], columns=["maturity", "amount", "coupon", "type", "currency", "spread"])
        due, floats = pd.to_datetime(bonds["maturity"]) <= AS_OF + pd.DateOffset(years=1), bonds["type"] == "floating"
        parts = {
            "due": due,
            "refixing": due | floats,
            "bill": bonds["type"] == "bill",
            "fixed": bonds["type"].isin(["bill", "fixed"]) & (bonds["currency"] == "MXN"),
            "floating": floats,
            "indexed": bonds["type"] == "inflation",
            "foreign": bonds["currency"] == "USD",
        }
        debt = bonds["amount"].sum()
        stocks = {f"{name}_share": bonds["amount"][part].sum() / debt for name, part in parts.items()}
        stocks |= {"average_maturity": self.portfolio.atm_years, "average_refixing": self.portfolio.refixing_years}
        flows = self.projections["Now"].table.loc[FIRST_WHOLE_YEAR].filter(list(COLUMNS))
        return flows.to_dict() | stocks | {"gdp": GDP, "debt": debt, "debt_to_gdp": debt / GDP}

    @cached_property
    def stressed(self):
        """Each strategy's table under each stress."""
        return {
            stress.name: {name: self.project(strategy=own, stress=stress).table for name, own in STRATEGIES.items()}
            for stress in STRESSES
        }

    def changes(self, stress, column):
        """Years × strategies: what a stress adds."""
        under = pd.DataFrame({name: table[column] for name, table in self.stressed[stress].items()})
        return (under - self.by_year(column)).iloc[1:]

    def peaks(self, stress, column):
        return self.changes(stress, column).apply(lambda own: own[own.abs().idxmax()])

    @cached_property
    def comparison(self):
        """For what no projection gives: standard errors, other premia, the long run and the path with no shocks."""
        scenario, portfolio, outlook, years = self.arguments
        options = {"stresses": STRESSES, "risk_percentile": AT_RISK, "premium_range": PREMIUM_RANGE, "percentiles": FAN}
        return xd.compare(
            scenario, portfolio, outlook, STRATEGIES, years, PATHS, seed=SEED, long_run=self.long_run, **options
        )

    def indicator(self, time, name, column="value"):
        """By strategy."""
        table = self.comparison.indicators
        return table[(table["time"] == time) & (table["indicator"] == name)].set_index("strategy")[column]

    @cached_property
    def search(self):
        options = {"seed": SEED, "points": 3, "risk_percentile": AT_RISK, "over_years": COUNTED}
        return xd.strategy_frontier(*self.arguments, SEARCH_PATHS, **options, **QUESTION)

    @cached_property
    def economy(self):
        return xd.check_economy(*self.arguments, CHECK_PATHS, seed=SEED, history=HISTORY)


_BASELINE = xd.baseline()
PAPER = LongRun("paper", _BASELINE, (20, 0.7))
# Its mean debt has no limit, and its deficit swings so far that some paths end with assets.
DIVERGING = LongRun(
    "diverging",
    _BASELINE.replace(growth=0.046, deficit=1.3, drivers=replace(_BASELINE.drivers, deficit_vol=0.3)),
    (45, 2.5),
    cost="eq",
    cap=0.4,
)
OUTGROWING = LongRun("outgrowing", _BASELINE.replace(growth=0.03), (36, 1.4), cost="wac")
OF_GDP = InSharesOfGdp(
    "of GDP",
    _BASELINE.replace(deficit=0.02, drivers=replace(_BASELINE.drivers, deficit_vol=0.002)),
    (0.4, 0.015),
    cost="ei_exact",
)
OFFICE = Office()
LONG_RUNS = (PAPER, DIVERGING, OUTGROWING, OF_GDP, OFFICE)
