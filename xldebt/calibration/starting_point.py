"""A whole model to start from, with the source of each input."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from xldebt.calibration.calibration import Calibration
from xldebt.calibration.origins import Origin, Value, sources_of
from xldebt.core.scenario import Scenario
from xldebt.economy.outlook import Outlook
from xldebt.economy.stress import Stress
from xldebt.errors import InputError
from xldebt.notes import Note
from xldebt.portfolio.portfolio import Portfolio
from xldebt.projection.assumptions import stated
from xldebt.projection.model import DebtModel
from xldebt.projection.parts import checked_parts
from xldebt.projection.strategy import Strategy
from xldebt.readers.auctions import Mix


@dataclass(frozen=True, repr=False, eq=False)
class StartingPoint:
    """A whole model, as `from_files` and `example` give it.

    Attributes:
        scenario: the instruments, the current mix and the long-run values.
        rates_today: a yield for each of the scenario's rows, or None where it is not known.
        sources: an `Origin` for each input: its name, its value and where it came from. It is `assumed`, and its
            source starts with "Assumed", if no file gave it.
        portfolio: the debt outstanding, if there is one.
        mix: the auctions, if they were read.
        calibration: the estimates from the histories, if any were read.
        warnings: what may have been misread, or is out of date.
        title: what the model is, in a line.
        unit: that of its amounts, in words, if it is known.
        outlook: GDP, today's yields, the forecast, the term premium and the economy. It is None without GDP.
        strategies: a `Strategy` for each name, for `compare`. The first is the current mix.
        stresses: `Stress` tests, for `compare`.
        limits: keyword arguments for `DebtModel.frontier`, which keep its mixes to what could be sold.
        warned_files: for each of the warnings that is about a file, which one, such as "portfolio".
    """

    scenario: Scenario
    rates_today: tuple[float | None, ...]
    sources: list[Origin]
    portfolio: Portfolio | None = None
    mix: Mix | None = None
    calibration: Calibration | None = None
    warnings: tuple[Note, ...] = ()
    title: str = ""
    unit: str = ""
    outlook: Outlook | None = None
    strategies: dict[str, Strategy] = field(default_factory=dict)
    stresses: list[Stress] = field(default_factory=list)
    limits: dict[str, Any] = field(default_factory=dict)
    warned_files: dict[Note, str] = field(default_factory=dict)

    @cached_property
    def model(self) -> DebtModel:
        """The scenario, the portfolio and the outlook as one model, to project, compare and optimise."""
        if self.portfolio is None:
            raise InputError("portfolio", "a model starts from today's debt, so give a list of bonds or a schedule")
        if self.outlook is None:
            raise InputError("gdp", "a model needs GDP. Give it, or a history that has it")
        parts = self.scenario, self.portfolio, self.outlook
        return DebtModel(*parts, sources=sources_of(stated(checked_parts(*parts)), self.sources))

    def __repr__(self) -> str:
        sources = (f"{name}: {_shown(value)} ({source})" for name, value, source in self.sources)
        lines = [*(f"Warning: {text}" for text in self.warnings), self.title, str(self.scenario), *sources]
        return "\n".join(filter(None, lines))


def _shown(value: Value) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"
