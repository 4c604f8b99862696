"""The roles that a column or a series may have, each as the ideas of `vocabulary.toml` that its header must express."""

from __future__ import annotations

from typing import NamedTuple

from xldebt.readers.vocabulary import Role

DATES, FIGURES = "dates", "figures"


class Layout(NamedTuple):
    """Roles claim columns in this order. A header row has one role from each group in `required`."""

    what: str
    roles: dict[str, Role]
    required: tuple[tuple[str, ...], ...]


_NO_FIGURE = "date percent ratio count rate interest_rate price type id index_ratio"
_NO_STOCK = f"{_NO_FIGURE} other_stock interest coupon no_coupon offered bids"
_NO_SALE = f"{_NO_FIGURE} yield outstanding bids"
_SIZE = "amount face value"

_MATURITY = Role(
    "due date", "due", "ending", never="span original value amount coupon interest announced price yield", holds=DATES
)
_CURRENCY = Role("=currency", also="issue original security name description")
_DESCRIBING = {
    "kind": Role("=kind", "type", never="auction holder date price yield", also="security description"),
    "id": Role("isin", "national_id", "=id", also="security"),
    "name": Role("=name", also="security", never="id"),
}
LABEL = Role("name/security/description/type", never="date term price yield count holder")

BOND_LIST = Layout(
    "bond list",
    {
        "maturity": _MATURITY,
        "as_of": Role("=as_of", also="date", holds=DATES),
        "issue_date": Role("issue date", "=issue", also="bill"),
        "currency": _CURRENCY,
        "discount": Role("discount", holds=FIGURES),
        "uplifted": Role(
            "including uplift/inflation/indexation", "uplifted", never=f"{_NO_FIGURE} yield coupon", holds=FIGURES
        ),
        "uplift": Role("uplift", never=_NO_FIGURE),
        "home_amount": Role("outstanding/face/amount/equivalent home", never=_NO_STOCK, also=_SIZE, holds=FIGURES),
        "amount": Role(
            "outstanding", "face", "amount/holding", "=value", "debt", never=_NO_STOCK, also=_SIZE, holds=FIGURES
        ),
        "issued": Role("issued amount", never=f"{_NO_FIGURE} month"),
        "index_ratio": Role("index_ratio"),
        "frequency": Role("frequency"),
        "spread": Role("spread"),
        "yield": Role("yield issue/auction", "yield"),
        "coupon": Role(
            "coupon",
            "interest_rate",
            "rate/interest",
            never="date type amount floating not_the_coupon",
            also="rate",
            holds=FIGURES,
        ),
        **_DESCRIBING,
    },
    (("maturity",), ("amount", "home_amount", "uplifted")),
)

AUCTIONS = Layout(
    "auction history",
    {
        "maturity": _MATURITY,
        "date": Role("auction date", "issue date", "=date", "booked", never="announced original", holds=DATES),
        "currency": _CURRENCY,
        "original_term": Role("original term", never="date"),
        "term": Role("term", never="date", also="security span", holds=FIGURES),
        "home_amount": Role(
            "accepted home", "amount/face/equivalent home", never=f"{_NO_SALE} offered", also=_SIZE, holds=FIGURES
        ),
        "amount": Role(
            "accepted",
            "issued amount/face",
            "=issued",
            "=amount/face",
            "offered",
            "amount/face",
            never=_NO_SALE,
            also=_SIZE,
            holds=FIGURES,
        ),
        **_DESCRIBING,
    },
    (("date",), ("term", "maturity", "original_term"), ("amount", "home_amount")),
)

SCHEDULE = Layout(
    "schedule of payments",
    {
        "year": Role("year", "=period/date", never="due term", holds=DATES),
        "currency": _CURRENCY,
        "principal": Role("principal", never=f"{_NO_FIGURE} outstanding", also="amount flow home", holds=FIGURES),
        "interest": Role("interest/coupon", never=_NO_FIGURE, also="amount flow home", holds=FIGURES),
        "flow": Role("=flow", also="type"),
        "amount": Role("=amount/value", also="home", holds=FIGURES),
        **_DESCRIBING,
        "name": Role("=name/security", also="name security debt", never="id"),
    },
    (("year",), ("principal", "amount"), ("interest", "flow")),
)

BUDGET = ("deficit", "balance", "interest", "gdp")  # the series that make up the primary deficit
_NO_LEVEL = "percent ratio growth other_measure prices deficit surplus debt revenue interest"
_NO_RATE = "real derived spread gdp growth inflation rising_prices prices other_measure deficit surplus"
SERIES = {
    "deficit": Role("primary deficit/surplus", never="adjusted other_measure"),
    "balance": Role("deficit/surplus", never="primary adjusted other_measure"),
    "interest": Role("interest", never="rate interest_rate received deficit surplus other_measure"),
    "revenue": Role(
        "=revenue",
        "revenue whole_budget/primary",
        never="other_measure growth interest",
        also="gdp percent ratio amount home current once_a_year",
    ),
    "other_financing": Role("other_financing"),
    "gdp": Role("gdp home", "gdp", never=f"{_NO_LEVEL} real constant", also="current"),
    "real_gdp": Role("gdp real/constant home", "gdp real/constant", never=_NO_LEVEL),
    "output_gap": Role("gap"),
    "real_growth": Role(
        "real/constant gdp growth",
        "=real growth",
        "=gdp growth",
        never="other_measure current",
        also="once_a_year rate",
    ),
    "growth": Role("current gdp growth", "=growth", never="other_measure real constant", also="current rate"),
    "inflation": Role(
        "=rising_prices", "rising_prices/prices percent", never="other_measure period_end index term yield"
    ),
    "prices": Role("prices", never="percent growth other_measure period_end", also="index"),
    "short_rate": Role("short_rate", never=f"{_NO_RATE} debt", also="interest_rate rate yield"),
    "long_rate": Role("long_rate", never=f"{_NO_RATE} debt", also="interest_rate rate yield"),
}
# What keeps a series with a tenor in its title from being a yield.
NO_YIELD = {
    "no interest rate": "gdp growth prices other_measure deficit surplus",
    "a spread, forward, price or volume": "derived spread",
}
# These do so too, unless the title also says that it is a yield or a rate.
SELDOM_A_YIELD = "statistic outstanding amount accepted offered issued count"
