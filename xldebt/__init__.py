"""The cost and risk of a government's issuance mix, after Cameron (2026).

The names imported below are the public interface; the sub-packages are not. Editors and type checkers read those
lines as they stand. Python imports each name only on first use, because every button click in Excel starts a new one.
"""

from typing import TYPE_CHECKING

__version__ = "1.1.0"

if TYPE_CHECKING:
    from xldebt.calibration.economy_fit import fit_macro as fit_macro
    from xldebt.calibration.from_files import from_files as from_files
    from xldebt.calibration.histories import calibrate as calibrate
    from xldebt.calibration.revision import apply_estimates as apply_estimates
    from xldebt.economy.given_paths import GivenPaths as GivenPaths
    from xldebt.economy.macro import MacroModel as MacroModel
    from xldebt.economy.outlook import Outlook as Outlook
    from xldebt.economy.size_price import SizePrice as SizePrice
    from xldebt.economy.stress import Stress as Stress
    from xldebt.errors import Cancelled as Cancelled
    from xldebt.errors import DataError as DataError
    from xldebt.errors import Infeasible as Infeasible
    from xldebt.errors import InputError as InputError
    from xldebt.errors import NoLongRunValue as NoLongRunValue
    from xldebt.errors import XldebtError as XldebtError
    from xldebt.examples.catalogue import example as example
    from xldebt.model.baseline import baseline as baseline
    from xldebt.model.drivers import AR1 as AR1
    from xldebt.model.drivers import VAR as VAR
    from xldebt.model.drivers import Index as Index
    from xldebt.model.formulas import belly_tenor as belly_tenor
    from xldebt.model.scenario import Scenario as Scenario
    from xldebt.model.steady import steady_state as steady_state
    from xldebt.moments.burn_in import burn_in as burn_in
    from xldebt.moments.exact import exact_moments as exact_moments
    from xldebt.optimise.frontier import frontier as frontier
    from xldebt.optimise.frontier import optimal_mix as optimal_mix
    from xldebt.readers.auctions import read_auctions as read_auctions
    from xldebt.readers.forecast import read_forecast as read_forecast
    from xldebt.readers.macro import read_macro as read_macro
    from xldebt.readers.portfolio import read_portfolio as read_portfolio
    from xldebt.simulation.responses import impulse_responses as impulse_responses
    from xldebt.simulation.simulate import simulate as simulate
    from xldebt.strategy.comparison import compare as compare
    from xldebt.strategy.economy_check import check_economy as check_economy
    from xldebt.strategy.experiments import paper_experiments as paper_experiments
    from xldebt.strategy.projection import project as project
    from xldebt.strategy.strategy import Strategy as Strategy
    from xldebt.strategy.strategy_frontier import strategy_frontier as strategy_frontier
    from xldebt.strategy.verdict import verdict as verdict
else:
    import ast as _ast
    from importlib import import_module as _import_module

    _MODULE_OF = {
        alias.name: node.module
        for node in _ast.walk(_ast.parse(__spec__.loader.get_data(__file__)))
        if isinstance(node, _ast.ImportFrom) and node.module.startswith("xldebt.")
        for alias in node.names
    }
    __all__ = sorted(_MODULE_OF)

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'xldebt' has no attribute '{name}'")
        return getattr(_import_module(_MODULE_OF[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
