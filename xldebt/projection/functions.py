"""A `DebtModel`'s analyses as functions, which take the model's three parts as their first arguments."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Concatenate, ParamSpec, Protocol, TypeVar

from xldebt.core.scenario import Scenario
from xldebt.economy.outlook import Outlook
from xldebt.portfolio.portfolio import Portfolio
from xldebt.projection.model import DebtModel

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result", covariant=True)


class Analysis(Protocol[Arguments, Result]):
    """What type checkers see of each function."""

    def __call__(
        self,
        scenario: Scenario,
        portfolio: Portfolio,
        outlook: Outlook,
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Result: ...


def _as_function(name: str, method: Callable[Concatenate[DebtModel, Arguments], Result]) -> Analysis[Arguments, Result]:
    def function(
        scenario: Scenario, portfolio: Portfolio, outlook: Outlook, *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Result:
        return method(DebtModel(scenario, portfolio, outlook), *args, **kwargs)

    signature = inspect.signature(method)
    parts = [part for part in inspect.signature(DebtModel).parameters.values() if part.kind != part.KEYWORD_ONLY]
    _self, *others = signature.parameters.values()
    function.__signature__ = signature.replace(parameters=[*parts, *others])  # type: ignore[attr-defined]
    function.__name__ = function.__qualname__ = name
    function.__doc__ = f"`DebtModel(scenario, portfolio, outlook).{method.__name__}(...)`, in one call."
    return function


project = _as_function("project", DebtModel.project)
compare = _as_function("compare", DebtModel.compare)
strategy_frontier = _as_function("strategy_frontier", DebtModel.frontier)
check_economy = _as_function("check_economy", DebtModel.check_economy)
