"""Every input, with the paper's baseline as its default."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from xldebt import limits
from xldebt_workbook import actions
from xldebt_workbook.layout.parts import (
    AMOUNT,
    DATE,
    GENERAL,
    PERCENT,
    TEXT,
    WHOLE,
    Field,
    Grid,
    InputTable,
    Scalars,
)

# The groups of results that an input may affect. The last three are kept for the dashboard's formulas.
SIMULATION, FRONTIER, COMPARISON, OPTIMISE = "simulation", "frontier", "comparison", "optimise"
COVARIANCES, VERDICT, SETTLED = "covariances", "verdict", "settled"
ECONOMY_SHEET = "economy"
_RUNS = (SIMULATION, FRONTIER, COMPARISON)
_MODEL = (*_RUNS, VERDICT)
_SHOCKS = (*_MODEL, COVARIANCES)

# What the sheet says, and what the model calls it.
PERIODS = {"annual": 1, "quarterly": 4, "monthly": 12}
STARTS = {"no debt": "empty", "steady state": "steady"}
OBJECTIVES = {
    "WAC": "wac",
    "E(Q)": "eq",
    "E(I)": "ei",
    "E(I)/E(Q)": "cost_ratio",
    "exact E(Q)": "eq_exact",
    "exact E(I)": "ei_exact",
    "exact E(I)/E(Q)": "cost_ratio_exact",
}
RISKS = {"rollover": "rollover", "refixing": "refixing", "sd(I)": "sd_interest"}
DRIVERS = ("simple", "matrix", "VAR")


def between(lowest: float, highest: float, kind: str = "decimal") -> dict[str, Any]:
    """The rule of an input that is a number."""
    return {"validate": kind, "criteria": "between", "minimum": lowest, "maximum": highest}


def one_of(options: Iterable[str]) -> dict[str, Any]:
    """The rule of an input that is picked from a list."""
    return {"validate": "list", "source": list(options)}


_FIGURE = "#,##0.0###"
_RATE = between(limits.LOWEST_RATE + 1e-4, limits.HIGHEST_RATE - 1e-4)
_SHARE, _SIGNED, _FADING = between(0, 1), between(-1, 1), between(-0.9999, 0.9999)
_NUMBER, _POSITIVE = between(-1e18, 1e18), between(0, 1e18)
_PERCENTILE, _YEAR = between(1, 99), between(1900, 2500, "integer")

# fmt: off
ECONOMY = Scalars([
    Field("title", "Title", "Shown at the top of the dashboard.", format=TEXT, default="The paper's baseline",
          optional=True),
    Field("growth", "Growth", "Of nominal GDP, and so of the deficit.",
          "g", "a year", PERCENT, _RATE, 0.08, _MODEL),
    Field("deficit", "Mean primary deficit", "Sets the unit of debt and interest. For a projection: a share of GDP.",
          "D", "a year", _FIGURE, _NUMBER, 1.0, _MODEL, in_deficit_unit=True),
    Field("deficit_vol", "Deficit volatility", "Standard deviation of its yearly shock.",
          "ς", "as D", _FIGURE, _POSITIVE, 0.1, _SHOCKS, in_deficit_unit=True),
    Field("deficit_persistence", "Deficit persistence", "The part of a shock that is left after a year.",
          "ψ", "−1 to 1", _FIGURE, _FADING, 0.98, _SHOCKS),
    Field("correlation", "Rate–deficit correlation", "Of their shocks. Not used with a matrix or a VAR.",
          "ρ", "−1 to 1", GENERAL, _SIGNED, -0.5, _SHOCKS),
])

ISSUANCE = InputTable([
    Field("tenors", "Tenor j (years)", "Years to maturity at issue: 10, 10Y or, with shorter periods, 3M.",
          rule=between(0.08, limits.MAX_TENOR_YEARS), default=[1, 3, 10], affects=_SHOCKS),
    Field("shares", "Share f", "The shares must sum to 100%.",
          format=PERCENT, rule=_SHARE, default=[0.4, 0.5, 0.1], affects=_MODEL),
    Field("rates", "Mean rate r",
          "A year: real for linkers, a spread for floaters. Blank follows a portfolio's outlook.",
          format=PERCENT, rule=_RATE, default=[0.02, 0.04, 0.05], affects=_MODEL),
    Field("rate_vols", "Volatility σ", "Standard deviation of the rate's yearly shock.",
          format=PERCENT, rule=_SHARE, default=[0.002, 0.004, 0.005], affects=_SHOCKS),
    Field("rate_persistence", "Persistence φ", "The part of a shock that is left after a year.",
          format="0.000", rule=_FADING, default=[0.98] * 3, affects=_SHOCKS),
    Field("min_shares", "Lowest share", "For the frontier. Blank is 0%.",
          format=PERCENT, rule=_SHARE, default=[0.05] * 3, affects=(FRONTIER,)),
    Field("max_shares", "Highest share", "For the frontier. Blank is 100%.",
          format=PERCENT, rule=_SHARE, default=[1.0] * 3, affects=(FRONTIER,)),
    Field("kinds", "Kind", "Blank or fixed; floating; an index on the Advanced sheet; or both: USD floating.",
          affects=_SHOCKS),
    Field("rates_today", "Rate today", "Where a projection starts. Blank is the mean rate.",
          format=PERCENT, rule=_RATE, affects=(COMPARISON,)),
    Field("grace", "Grace (years)", "For a loan: the years before equal repayments begin. Blank is a bond.",
          rule=between(0, limits.MAX_TENOR_YEARS), affects=_SHOCKS, since=2),
], shown=8, reach=limits.MAX_ROWS, folded=3)

SAMPLING = Scalars([
    Field("paths", "Paths", "Four times the paths halve the standard errors.",
          "N", "count", WHOLE, between(2, limits.MAX_PATHS, "integer"), 500, _RUNS, compare_only=True),
    Field("years", "Horizon", "Simulate says if this is too short to reach the long run.",
          "T", "years", WHOLE, between(1, limits.MAX_PERIODS, "integer"), 100, (SIMULATION, FRONTIER)),
    Field("seed", "Seed", "The same seed gives the same numbers.",
          "", "number", "0", between(0, 1e15, "integer"), 1, _RUNS),
    Field("start", "Start from", "Rates and the deficit start at their means.",
          "", "choice", GENERAL, one_of(STARTS), "no debt", (SIMULATION, FRONTIER)),
    Field("fan_low", "Fan: lower edge", "Type the 15th percentile as 15.",
          "", "percentile", GENERAL, _PERCENTILE, 15, (SIMULATION, COMPARISON), compare_only=True),
    Field("fan_middle", "Fan: middle line", "50 is the median.",
          "", "percentile", GENERAL, _PERCENTILE, 50, (SIMULATION, COMPARISON), compare_only=True),
    Field("fan_high", "Fan: upper edge", "Above the middle line.",
          "", "percentile", GENERAL, _PERCENTILE, 85, (SIMULATION, COMPARISON), compare_only=True),
])

RISK = Scalars([
    Field("risk_percentile", "At-risk level", "For cost-, debt- and financing-at-risk.",
          "", "percentile", GENERAL, between(50, 99.99), 95, (SIMULATION, COMPARISON)),
    Field("debt_threshold", "Debt threshold", "Optional: gives the chance that debt passes it.",
          "", "as D", GENERAL, _NUMBER, 35, (SIMULATION,), optional=True, in_deficit_unit=True),
    Field("interest_threshold", "Interest threshold", "Optional: gives the chance that interest passes it.",
          "", "as D", GENERAL, _NUMBER, 1.5, (SIMULATION,), optional=True, in_deficit_unit=True),
])

OPTIMISATION = Scalars([
    Field("objective", "Cost to minimise", "The exact measures allow for the persistence of rates.",
          "", "choice", GENERAL, one_of(OBJECTIVES), "E(I)/E(Q)", (FRONTIER,)),
    Field("risk", "Risk measure", "The share due, or refixing, within a year; or the deviation of interest.",
          "", "choice", GENERAL, one_of(RISKS), "rollover", (FRONTIER,)),
    Field("cap", "Cap on risk", "Optional. 0.3 is 30% of the debt; for sd(I), an amount.",
          "R", "as the risk", GENERAL, _POSITIVE, 0.3, (FRONTIER,), optional=True),
    Field("points", "Points on the frontier", "From the lowest reachable risk to the cheapest mix.",
          "", "count", WHOLE, between(2, limits.MAX_FRONTIER_POINTS, "integer"), 25, (FRONTIER,)),
])

CONVENTIONS = Scalars([
    Field("periods_per_year", "Period", "How often debt is issued. Inputs and results stay annual.",
          "", "choice", GENERAL, one_of(PERIODS), "annual", _SHOCKS),
    Field("shares_of", "Shares are of", "Gross issuance in each period, or the stock in the long run.",
          "", "choice", GENERAL, one_of(("issuance", "stock")), "issuance", _MODEL),
    Field("drivers", "Drivers", "simple: the correlations on this sheet and Inputs. Or the matrix or VAR below.",
          "", "choice", GENERAL, one_of(DRIVERS), "simple", _SHOCKS),
    Field("rate_correlation", "Correlation between rates", "For simple drivers. Actual yields often have 0.8 or more.",
          "", "−1 to 1", GENERAL, _SIGNED, 0, _SHOCKS),
])

LONG_RUN = Scalars([
    Field(f"long_run_{argument}", label, note, unit=unit, format=PERCENT, rule=rule, affects=(*_MODEL, ECONOMY_SHEET),
          compare_only=True, argument=argument, optional=True, since=3)
    for argument, label, unit, rule, note in [
        ("growth", "Growth in the long run alone", "a year", _RATE, "Blank: as on Inputs."),
        ("deficit", "Deficit in the long run alone", "of GDP", between(-0.49, 0.49), "Primary. Blank: as on Inputs."),
        ("inflation", "Inflation in the long run alone", "a year", _RATE, "Of every price index. Blank: as above."),
    ]
])

INDICES = InputTable([
    Field("index_name", "Index", "Prices: a name with inflation or CPI in it. An exchange rate: a code such as USD.",
          affects=_SHOCKS),
    Field("index_growth", "Mean growth π", "Yearly inflation or depreciation. Blank for a currency at interest parity.",
          format=PERCENT, rule=_RATE, affects=_MODEL),
    Field("index_volatility", "Volatility", "Standard deviation of the yearly shock. Blank is 0.",
          format=PERCENT, rule=_SHARE, affects=_SHOCKS, argument="volatility"),
    Field("index_persistence", "Persistence", "Blank is 0, which makes an exchange rate a random walk.",
          rule=_FADING, affects=_SHOCKS, argument="persistence"),
    Field("index_rate_correlation", "Correlation with rates", "For simple drivers. Blank is 0.",
          rule=_SIGNED, affects=_SHOCKS, argument="rate_correlation"),
    Field("index_deficit_correlation", "Correlation with deficit", "For simple drivers. Blank is 0.",
          rule=_SIGNED, affects=_SHOCKS, argument="deficit_correlation"),
    Field("index_kind", "Is an index of", "prices or currency. Blank: judged by its name.",
          rule=one_of(("prices", "currency")), affects=_SHOCKS, argument="kind", since=2),
], shown=4)

_DRIVERS = 1 + limits.MAX_ROWS + 1 + limits.MAX_INDICES
_FACTORS = [f"Factor {n}" for n in range(1, 7)]
_WIDE = (0, 1 + limits.MAX_FACTORS)
TRANSITION = Grid(Field("transition", "Transition", "How each factor depends on last year's.", rule=_NUMBER,
                        default=[["Transition A", *_FACTORS]], affects=_SHOCKS), (7, 7), _WIDE)
COVARIANCE = Grid(Field("covariance", "Shock covariance", "The lower triangle is enough.", rule=_NUMBER,
                        default=[["Shock covariance", *_FACTORS]], affects=_SHOCKS), (7, 7), _WIDE)
LOADINGS = Grid(Field("loadings", "Loadings", "How each driver moves with each factor.", rule=_NUMBER,
                      default=[["Loadings H", *_FACTORS]], affects=_SHOCKS), (17, 7), _WIDE)
MATRIX = Grid(Field("matrix", "Correlation matrix", "The lower triangle is enough.", format="0.00", rule=_SIGNED,
                    default=[
                        ["Correlations", "1Y", "3Y", "10Y", "deficit"],
                        ["1Y", 1], ["3Y", 0, 1], ["10Y", 0, 0, 1], ["deficit", -0.5, -0.5, -0.5, 1],
                    ], affects=_SHOCKS), (7, 7), (_DRIVERS, _DRIVERS))

UNNAMED = "Current mix"  # the mix on Inputs, until it is given a name
OUTLOOK = Scalars([
    Field("gdp", "GDP", "Nominal, over the year to the as-of date, in the portfolio's units.",
          "", "currency", AMOUNT, _POSITIVE, None, (COMPARISON,)),
    Field("amount_unit", "Amounts are in", "Only a label for the results, such as $ million.",
          format=TEXT, affects=(COMPARISON,), optional=True, since=2),
    Field("projection_years", "Horizon", "Paths, seed and percentiles are on the Settings sheet.",
          "", "years", WHOLE, between(1, 100, "integer"), 20, (COMPARISON,)),
    Field("current_name", "Name of the mix on Inputs", "The others are measured against it.",
          format=TEXT, default=UNNAMED, affects=(COMPARISON, OPTIMISE), compare_only=True),
])
MAX_PROJECTION_YEARS = 100

STRATEGIES = Grid(Field("strategies", "Strategies", "A share for each instrument. Blank is 0%.", format=PERCENT,
                        rule=_SHARE, default=[
                            ["Instrument", "Shorter", "Longer"],
                            ["1Y", 0.6, 0.2], ["3Y", 0.35, 0.5], ["10Y", 0.05, 0.3],
                        ], affects=(COMPARISON,), compare_only=True), (13, limits.MAX_STRATEGIES))

_STRESSES = [
    ("Rates +2 points", 0.02, None, None, None, None, None, None),
    ("Short rates +2 points", None, 0.02, None, None, None, None, None),
    ("Deficit +2% of GDP, 5 years", None, None, 0.02, None, None, None, 5),
    ("Growth −2 points, 3 years", None, None, None, -0.02, None, None, 3),
    ("Inflation +3 points, 2 years", None, None, None, None, 0.03, None, 2),
    ("Depreciation of 30%", None, None, None, None, None, 0.3, 1),
]


def _stress(argument: str, label: str, note: str, shown_as: str, rule: dict[str, Any], **more: Any) -> Field:
    return Field(f"stress_{argument}", label, note, format=shown_as, rule=rule, affects=(COMPARISON,),
                 compare_only=True, argument=argument, **more)


STRESSES = InputTable([*(
    _stress(argument, label, note, shown_as, rule, default=list(default))
    for (argument, label, note, shown_as, rule), default in zip([
        ("name", "Stress test", "Rows of one name are added up. Clear a row to drop it.", GENERAL, {}),
        ("rates", "All rates", "Added to every domestic yield.", PERCENT, _RATE),
        ("short_rates", "Short rates", "Added in full up to 1 year, and not at all from 10 years.", PERCENT, _RATE),
        ("deficit", "Deficit (% of GDP)", "Added to the primary deficit.", PERCENT, _RATE),
        ("growth", "Growth", "Added to nominal growth.", PERCENT, _RATE),
        ("inflation", "Inflation", "Added to price indices; in the macro model, to GDP too.", PERCENT, _RATE),
        ("depreciation", "Depreciation", "Added to the growth of exchange rates.", PERCENT, between(-0.5, 5)),
        ("years", "For years", "Blank: to the horizon.", GENERAL, between(1, 100, "integer")),
    ], zip(*_STRESSES, strict=True), strict=True)),
    _stress("start", "From year", "Such as 2028, or 3 for the third. Blank: at once.", "0", between(1, 2500, "integer"),
            since=3),
    _stress("foreign_rates", "Foreign rates", "Added to foreign yields, but not to concessional loans.", PERCENT, _RATE,
            since=3),
], shown=8)

FORECAST = InputTable([
    Field("forecast_years", "Year", "Consecutive calendar years.", rule=_YEAR, affects=(COMPARISON,)),
    Field("forecast_deficits", "Primary deficit (% of GDP)", "A surplus is negative.",
          format=PERCENT, rule=between(-0.49, 0.49), affects=(COMPARISON,)),
], shown=6, reach=2 * MAX_PROJECTION_YEARS)


def file_option(file: str, argument: str, label: str, note: str, **more: Any) -> Field:
    """An argument of a file's reader. Its key is the two together, as in portfolio_as_of."""
    return Field(f"{file}_{argument}", label, note, file=file, argument=argument, **more)


def reading_options(file: str, affects: tuple[str, ...] = (), since: int = 1) -> list[Field]:
    """The options that the file readers share. Each is needed only when a message asks for it."""
    return [
        file_option(file, argument, label, note, format=TEXT, rule=rule, affects=affects, since=since)
        for argument, label, note, rule in [
            ("sheet", "Sheet in the file", "The name of the sheet to read.", {}),
            ("columns", "Columns", "role=header, apart by semicolons: amount=Nominal; maturity=Due", {}),
            ("date_order", "Date order", "dmy if the day comes first, mdy if the month does.", one_of(("dmy", "mdy"))),
            ("rate_unit", "Rates are in", "percent: 4% is 4. fraction: it is 0.04.", one_of(("percent", "fraction"))),
            ("decimal", "Decimal mark", "A point or a comma.", {}),
            ("encoding", "Text encoding", "Such as cp1252 or shift_jis.", {}),
        ]
    ]


def _where(file: str, example: str, affects: tuple[str, ...] = ()) -> Field:
    note = f"To read part of a file, as in {example}"
    return file_option(file, "where", "Only the rows where", note, format=TEXT, affects=affects, since=2)


def _exchange_rates(file: str, affects: tuple[str, ...] = ()) -> Field:
    note = "Only for amounts in their own currencies, as in USD=129.5; EUR=140"
    return file_option(file, "exchange_rates", "Exchange rates", note, format=TEXT, affects=affects, since=2)


PORTFOLIO_OPTIONS = Scalars([
    Field("portfolio_file", "File", "A CSV, .xlsx or .xls file. Import copies it into the list below.",
          format=TEXT, file="portfolio", picker=actions.PORTFOLIO_FILE),
    file_option("portfolio", "as_of", "As-of date", "Only if the list does not say.", format=DATE,
                rule=between(1, 219147), affects=(COMPARISON,), takes_dates=True),
    file_option("portfolio", "currency", "Home currency", "Only if the list has several.", format=TEXT,
                affects=(COMPARISON,)),
    _exchange_rates("portfolio", (COMPARISON,)),
    file_option("portfolio", "coupons_per_year", "Coupons a year", "Only if the list does not say, and it is not 2.",
                rule=between(1, 12, "integer"), affects=(COMPARISON,)),
])
PORTFOLIO_READING = Scalars([
    *reading_options("portfolio", (COMPARISON,)), _where("portfolio", "Holder=Market", (COMPARISON,)),
])
PORTFOLIO = Grid(Field("portfolio", "Portfolio", affects=(COMPARISON,)), (12, 8), (500_000, 60), free=True)

AUCTION_OPTIONS = Scalars([
    Field("auction_file", "Auction history", "A CSV, .xlsx or .xls file. Blank: keep the shares.",
          format=TEXT, file="auction", picker=actions.AUCTION_FILE),
    file_option("auction", "start", "Auctions from", "A year or a date. Blank: the last full calendar year.",
                takes_dates=True),
    file_option("auction", "end", "Auctions to", "A year or a date.", takes_dates=True),
])
HISTORY_FILES = InputTable([
    Field("history_files", "Yield and deficit histories", "One file to a row.",
          format=TEXT, file="history", picker=actions.HISTORY_FILES),
], shown=5)
HISTORY_OPTIONS = Scalars([
    file_option("history", "start", "Histories from", "Blank: as far back as they go.", unit="year", rule=_YEAR,
                takes_dates=True),
    file_option("history", "end", "Histories to", "Blank: to their end.", unit="year", rule=_YEAR, takes_dates=True),
    _where("history", "Country=Kenya"),
    file_option("history", "deficit_sign", "Deficits in the file are", "Only if a message asks for it.",
                rule=one_of(("positive", "negative"))),
])
HISTORY_READING = Scalars(reading_options("history"))
AUCTION_READING = Scalars([
    *(field for field in reading_options("auction") if field.argument != "rate_unit"),
    file_option("auction", "currency", "Home currency", "Only if the file has several.", format=TEXT),
    _exchange_rates("auction"), _where("auction", "Operation=Auction"),
])

SOURCES = InputTable([
    Field("source_inputs", "Input"), Field("source_values", "Value"), Field("source_notes", "Source or assumption"),
], shown=2, reach=200, wraps=True)
#: Where each of the model's assumptions came from, with the value that it then had as JSON. Users do not type these.
ORIGINS = InputTable([
    Field(f"origin_{key}", label, format=TEXT, affects=(ECONOMY_SHEET,), since=3)
    for key, label in (("names", "Assumption"), ("values", "Its value then"), ("sources", "Its source"))
], shown=0, reach=300)
# fmt: on
