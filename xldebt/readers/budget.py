"""The primary deficit: from its own series, or from the overall balance and interest, and with its sign settled."""

from __future__ import annotations

import re
from typing import NamedTuple

import pandas as pd

from xldebt.errors import DataError
from xldebt.readers import tenors
from xldebt.readers.history import Series
from xldebt.readers.observed import Sources
from xldebt.readers.vocabulary import says
from xldebt.tabular import words
from xldebt.tabular.words import plain

_UNUSUAL, _UNHEARD_OF = 0.06, 0.15  # mean primary deficits or surpluses, as shares of GDP
_LIKE_PER_CENT, _REVENUE_LIKE_PER_CENT = 10, 60  # an amount that is smaller could be in per cent of GDP
_SAYS_NEGATIVE = re.compile(
    r"(deficit|defizit|borrowing)\w* ?[(\[]? ?[=:]? ?[-−–] ?[)\]]|[-−] ?= ?defi|(surplus|lending) ?[(\[]\+"
)
_SAYS_POSITIVE = re.compile(r"(deficit|defizit|borrowing)\w* ?[(\[]? ?[=:]? ?\+ ?[)\]]|\+ ?= ?defi|surplus ?[(\[][-−–]")


class Deficit(NamedTuple):
    name: str
    values: pd.Series  # by date, with a deficit positive
    of_gdp: bool
    series: Series  # the primary or the overall balance


def is_share(series: Series) -> bool:
    """Whether the series, or failing a unit of its own its table, says that it is a share of GDP."""

    def of_gdp(text: str) -> bool:
        return (says(text, "gdp") and says(text, "percent ratio")) or "/gdp" in text.casefold().replace(" ", "")

    return of_gdp(series.wording) or (
        not words.unit_in(plain(series.wording)) and of_gdp(f"{series.group} {series.titles}")
    )


def pick(sources: Sources, role: str) -> Series | None:
    """The series in a role. A share of GDP is preferred to an amount of the same name."""
    among = [series for series in sources.series if role != "interest" or not tenors.in_title(series.name)]
    shares = [series for series in sources.candidates(role, filter(is_share, among)) if is_share(series)]
    return sources.only(role, shares or sources.candidates(role, among))


def measure(sources: Sources, series: Series, amounts: bool = False) -> tuple[pd.Series, bool]:
    """The values, and whether they are shares of GDP. They always are, unless `amounts` are allowed."""
    marked = any(str(cell).strip().endswith("%") for cell in series.column.cells)
    if is_share(series) or marked or says(series.wording, "percent"):
        return sources.fractions([series])[0], True
    scaled = words.unit_in(plain(f"{series.wording} {series.titles}"))
    if amounts and (scaled or sources.levels(series).abs().max() >= 100):
        return sources.levels(series), False
    beside = [other for other in sources.series if other.sheet is series.sheet and other is not series]
    if gdp := sources.only("gdp", sources.candidates("gdp", beside)):
        scales = [words.SCALE.get(words.unit_in(plain(part.wording))) for part in (series, gdp)]
        ratio = (sources.levels(series) / sources.levels(gdp)).dropna()
        ratio *= scales[0] / scales[1] if scales[0] and scales[1] else 1.0
        if not len(ratio) or not ratio.abs().max() < 0.5:
            raise DataError(f"{series.shown} is no plausible share of {gdp.shown}. Give both in one unit.")
        said = f"{series.shown} is divided by {gdp.shown}."
        small = _REVENUE_LIKE_PER_CENT if sources.roles[series] == "revenue" else _LIKE_PER_CENT
        if not scaled and sources.levels(series).abs().median() < small:
            sources.log.warn(
                "divided_by_gdp",
                said,
                'If it is in per cent of GDP already, add "% of GDP" to its header, or ignore that GDP.',
            )
        else:
            sources.log.note("divided_by_gdp", said)
        return ratio, True
    if sources.options.rate_unit and not scaled:
        return sources.fractions([series])[0], True
    cause = f"{series.shown} does not say that it is a share of GDP, and no GDP stands beside it."
    if scaled or sources.levels(series).abs().max() >= 100:
        raise DataError(f"{cause} Add a GDP column.")
    units = ("percent", "fraction") if sources.levels(series).abs().max() < 0.5 else ("percent",)
    raise DataError(f"{cause} If it is one, say in what unit; if not, add a GDP column.", "rate_unit", units)


def as_deficit(sources: Sources, series: Series, values: pd.Series) -> pd.Series:
    """With a deficit positive."""
    if sources.options.deficit_sign is not None:
        return values if sources.options.deficit_sign == "positive" else -values
    for said in (f"{series.wording} {series.group}".casefold(), series.titles.casefold()):
        negative, positive = _SAYS_NEGATIVE.search(said), _SAYS_POSITIVE.search(said)
        if bool(negative) != bool(positive):
            return values if positive else -values
    name = series.wording if says(series.wording, "deficit surplus") else series.group
    if says(name, "surplus") and not says(name, "deficit"):
        sources.log.note("read_as_balance", f"{series.shown} is read as a balance: a negative value is a deficit.")
        return -values
    if says(name, "deficit") and not says(name, "surplus") and values.mean() > 0 and (values > 0).mean() > 0.5:
        sources.log.note("read_as_deficit", f"{series.shown} is read as named: a positive value is a deficit.")
        return values
    mean = f"{values.mean():+.1%} of GDP" if values.abs().max() < 1 else f"{values.mean():+,.0f}"
    cause = f"{series.shown} averages {mean}, but does not say whether a deficit is shown as positive or negative."
    raise DataError(cause, "deficit_sign", ("positive", "negative"))


def _from_overall(sources: Sources, overall: Series, amounts: bool) -> Deficit:
    interest = pick(sources, "interest")
    if interest is None:
        raise DataError(
            f"{overall.shown} seems to be the overall balance, and there is no series of interest to take from it. "
            f"Add one, or name one as interest=NAME. If it is the primary balance, say deficit={overall.name}.",
            "columns",
            [f"deficit={overall.name}"],
        )
    (values, of_gdp), (costs, alike) = (measure(sources, series, amounts) for series in (overall, interest))
    if of_gdp != alike:
        raise DataError(f"Give {overall.shown} and {interest.shown} both as amounts, or both as shares of GDP.")
    if (costs <= 0).all():
        sources.log.note(
            "negative_interest_read_as_paid", f"{interest.shown} is negative throughout, and is read as interest paid."
        )
        costs = -costs
    name = f"the deficit in {overall.shown} less {interest.shown}"
    return Deficit(name, (as_deficit(sources, overall, values) - costs).dropna(), of_gdp, overall)


def deficit(sources: Sources, amounts: bool = False) -> Deficit | None:
    """The primary deficit as a share of GDP, or with `amounts`, as the file gives it."""
    primary = pick(sources, "deficit") if sources.is_named("deficit") or not sources.is_named("balance") else None
    series = primary or pick(sources, "balance")
    if series is None:
        return None
    if primary is None:
        primary_deficit = _from_overall(sources, series, amounts)
    else:
        values, of_gdp = measure(sources, primary, amounts)
        primary_deficit = Deficit(primary.name, as_deficit(sources, primary, values), of_gdp, primary)
    if not primary_deficit.of_gdp:
        return primary_deficit
    mean, role = primary_deficit.values.mean(), sources.roles[series]
    cause = f"{series.shown} gives a mean primary {'deficit' if mean > 0 else 'surplus'} of {abs(mean):.1%} of GDP"
    if abs(mean) > _UNHEARD_OF and not sources.is_named(role):
        advice = f"Name the right series as deficit=NAME, or if this is right say {role}={series.name}."
        raise DataError(f"{cause}, which no government keeps up. {advice}", "columns", [f"{role}={series.name}"])
    if abs(mean) > _UNUSUAL:
        sources.log.warn(
            "unusual_deficit", f"{cause}, which few governments keep up.", "Check the series, its unit and its sign."
        )
    return primary_deficit
