"""An outlook's simulated economy beside history's."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from xldebt import plots
from xldebt.core.state import PathBlock
from xldebt.economy.forecast import DEFICIT, GROWTH
from xldebt.economy.given_paths import annual_figures, long_table
from xldebt.economy.macro import MacroModel
from xldebt.economy.statistics import LABELS, STATISTICS, checked_statistics, names_of, statistics
from xldebt.notes import Note, note
from xldebt.numerics import runner
from xldebt.numerics.effort import require_bounded
from xldebt.numerics.stopping import checkpoint
from xldebt.projection.effort import economy_effort
from xldebt.projection.setting import KEPT_PATHS, Setting
from xldebt.types import Floats, Progress

# The codes of notes that other code asks for.
NO_HISTORY = "no_history"
FAR_FROM_HISTORY = "far_from_history"

FANS = {"short_rate": "Short rate", "long_rate": "10-year yield", "inflation": "Inflation", GROWTH: "Nominal growth"}
_TENORS = {"short_rate": (0.25, "3-month rate"), "long_rate": (10.0, "10-year yield")}
_COMPOUNDED = (GROWTH, "inflation")  # continuously, as history's are
_FAR = 2  # times history's standard deviation, or so many times less
_FAR_SLOPE = 0.01
_KEPT_A_YEAR = 16  # figures of a path: the yearly series in blocks and joined, and what their statistics take


class EconomyCheck:
    """The result of `DebtModel.check_economy`. Figures are of yearly averages, and fractions but for correlations.

    Attributes:
        table: a row for each standard deviation, correlation, slope and share, with its `simulated` value and that
            in `history`. A figure that cannot be had is NaN.
        fans: by year, the `central` path and the percentiles of the `short_rate`, the `long_rate`, `inflation` and
            nominal `growth`.
        notes: what a reader of the figures should know.
    """

    def __init__(
        self, setting: Setting, sampling: runner.Sampling, table: pd.DataFrame, fans: pd.DataFrame, notes: list[Note]
    ) -> None:
        self.table, self.fans, self.notes, self._setting, self._sampling = table, fans, notes, setting, sampling

    def paths(self) -> pd.DataFrame:
        """The very paths that `project` takes with this seed, as the long table that `GivenPaths` reads."""
        setting = self._setting
        figures = 2 * setting.size.steps * (setting.size.rows + setting.size.indices + 4)  # in parts, and then joined
        _require_room(setting, self._sampling.paths, figures)
        tables = [long_table(series, setting.timeline, block) for block, series in _drawn(setting, self._sampling)]
        return pd.concat(tables, ignore_index=True)

    def plot(self) -> Any:
        """Draw the fans. Needs matplotlib, and returns its axes."""
        table = self.fans.set_axis([f"{name}_{line}" for name, line in self.fans.columns], axis=1)
        shown = [name for name in FANS if name in self.fans]
        axes = plots.panels(len(shown))
        for panel, name in zip(axes, shown, strict=True):
            plots.fan(panel, table, name, self._sampling.percentiles, f"{name}_central", FANS[name], plots.RATE_A_YEAR)
        return axes

    def __repr__(self) -> str:
        shown = self.table.rename(LABELS).rename_axis(None).to_string(float_format="{:.4f}".format, na_rep="")
        return "\n".join([shown, *self.notes])


def _require_room(setting: Setting, paths: int, figures: int) -> None:
    """Refuse to draw paths if so many figures of each cannot be kept."""
    require_bounded(partial(economy_effort, setting.size, setting.block_paths, figures), paths, "years or instruments")


def _drawn(setting: Setting, sampling: runner.Sampling) -> Iterator[tuple[PathBlock, dict[str, Floats]]]:
    """Each block of paths, with its series as fractions a year."""
    economy = setting.economy(sampling.paths)
    for block in setting.blocks(sampling):
        checkpoint()
        yield block, annual_figures(economy.states(block), setting.scenario, setting.timeline, block.size)


def _stand_ins(setting: Setting) -> tuple[dict[str, str], list[Note]]:
    """The name of the scenario's series that stands for each of the check's, and a note where it is not quite that."""
    scenario, instruments, rows = setting.scenario, setting.instruments, setting.instruments.bullets()
    names, notes = {GROWTH: GROWTH, DEFICIT: DEFICIT}, []
    for name, (tenor, shown) in _TENORS.items():
        if not rows:
            said = f"No fixed-rate bond in the home currency is in the issuance table, so no {shown} is shown."
            notes.append(note("series_not_shown", said))
            continue
        nearest = int(np.abs(np.log(instruments.lives[rows] / tenor)).argmin())
        row = rows.pop(nearest)  # so that it cannot stand for both
        names[name] = scenario.labels[row]
        if instruments.lives[row] != tenor:
            said = f"The {names[name]} yield stands for the {shown}, which is not in the issuance table."
            notes.append(note("stand_in_yield", said))
    if prices := [index.name for index in scenario.indices if not index.foreign]:
        names["inflation"] = prices[0]
    else:
        said = "The scenario has no price index, so no inflation is shown."
        notes.append(note("series_not_shown", said, "Add one to see it."))
    return names, notes


def _by_year(setting: Setting, figures: dict[str, Floats], series: dict[str, str]) -> dict[str, Floats]:
    """Years × paths, after a row for today. Growth and inflation are compounded continuously, as history's are."""
    timeline, spans, yearly = setting.timeline, setting.timeline.spans()[:, None], {}
    for name, source in series.items():
        steps = np.log1p(figures[source]) if name in _COMPOUNDED else figures[source]
        averages = timeline.by_year(steps * spans)[1:] / timeline.by_year(spans)[1:]
        yearly[name] = np.vstack([steps[:1], averages])
    return yearly


def _far_from_history(table: pd.DataFrame) -> Iterator[Note]:
    """A sentence for a mean slope that is far from history's, and for each swing over twice or under half of it."""
    simulated, history = table.loc["slope_mean"]
    if abs(simulated - history) > _FAR_SLOPE:
        yield note(
            FAR_FROM_HISTORY,
            f"The mean slope is {simulated:.1%} simulated and {history:.1%} in history, so the curve inverts "
            f"{'more' if simulated < history else 'less'} easily here. "
            "The simulated slope comes from the term premium or the forecast, and not from the shocks.",
        )
    for name, (simulated, history) in table.loc[names_of("deviation")].iterrows():
        if history > 0 and not 1 / _FAR <= simulated / history <= _FAR and not np.isnan(simulated):
            yield note(
                FAR_FROM_HISTORY,
                f"{LABELS[name]}: {simulated:.1%} simulated, which is far from history's {history:.1%}.",
            )


def _checked_history(
    given: Mapping[str, float] | MacroModel | None, setting: Setting
) -> tuple[Mapping[str, float], str]:
    """History's figures, and the periods that they are of if those are known. By default they are the outlook's."""
    if given is None and isinstance(setting.outlook.economy, MacroModel):
        given = setting.outlook.economy
    if isinstance(given, MacroModel):
        return given.history, given.window
    return checked_statistics({} if given is None else given, "history"), ""


def _simulated_years(
    setting: Setting, sampling: runner.Sampling, series: dict[str, str], progress: Progress | None
) -> dict[str, Floats]:
    """`_by_year` on as many of the paths as are kept."""
    blocks, wanted = [], min(sampling.paths, KEPT_PATHS)
    for block, figures in _drawn(setting, sampling):
        blocks.append(_by_year(setting, figures, series))
        if progress:
            progress(min((block.first + block.size) / wanted, 1))
        if block.first + block.size >= wanted:
            break
    return {name: np.hstack([of_block[name] for of_block in blocks])[:, :wanted] for name in series}


def _fans(setting: Setting, yearly: dict[str, Floats], series: dict[str, str], levels: Sequence[float]) -> pd.DataFrame:
    """The result's `fans`, with these percentiles of the simulated years."""
    on_central_path = annual_figures(iter(setting.central.states()), setting.scenario, setting.timeline, 1)
    central, labels = _by_year(setting, on_central_path, series), ["central", *(f"p{level:g}" for level in levels)]
    fans = {}
    for name in (name for name in FANS if name in series):
        lines = [central[name][:, 0], *np.percentile(yearly[name], levels, axis=1)]
        for label, line in zip(labels, lines, strict=True):
            fans[name, label] = np.expm1(line) if name in _COMPOUNDED else line
    return pd.DataFrame(fans, pd.RangeIndex.from_range(setting.timeline.year_names, name="year"))


def compare_with_history(
    setting: Setting,
    sampling: runner.Sampling,
    history: Mapping[str, float] | MacroModel | None,
    progress: Progress | None,
) -> EconomyCheck:
    """The work of `DebtModel.check_economy`."""
    _require_room(setting, min(sampling.paths, KEPT_PATHS), _KEPT_A_YEAR * setting.size.years)
    past, window = _checked_history(history, setting)
    setting.begin(progress)

    series, about_series = _stand_ins(setting)
    yearly = _simulated_years(setting, sampling, series, progress)
    whole_years = {name: by_year[setting.timeline.first_whole_year :] for name, by_year in yearly.items()}
    columns = {"simulated": statistics(whole_years, simulated=True), "history": past}
    table = pd.DataFrame(columns, pd.Index(STATISTICS, name="statistic"), dtype=float)

    notes = [*setting.warnings, *setting.notes, *about_series]
    if not past:
        remedy = "Fit a macro model to histories to get one."
        notes.append(note(NO_HISTORY, "There is no history to compare with.", remedy))
    elif window:
        notes.append(note("history_window", f"History is {window}."))
    notes += _far_from_history(table)
    return EconomyCheck(setting, sampling, table, _fans(setting, yearly, series, sampling.percentiles), notes)
