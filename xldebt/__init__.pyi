# The public interface. Editors and type checkers read these lines, and `lazy_loader` imports from them.

from .calibration.economy_fit import fit_macro as fit_macro
from .calibration.from_files import from_files as from_files
from .calibration.histories import calibrate as calibrate
from .calibration.revision import apply_estimates as apply_estimates
from .core.drivers import AR1 as AR1
from .core.drivers import VAR as VAR
from .core.drivers import Index as Index
from .core.scenario import Scenario as Scenario
from .economy.given_paths import GivenPaths as GivenPaths
from .economy.macro import MacroModel as MacroModel
from .economy.outlook import Outlook as Outlook
from .economy.size_price import SizePrice as SizePrice
from .economy.stress import Stress as Stress
from .errors import Cancelled as Cancelled
from .errors import DataError as DataError
from .errors import Infeasible as Infeasible
from .errors import InputError as InputError
from .errors import NoLongRunValue as NoLongRunValue
from .errors import XldebtError as XldebtError
from .examples.catalogue import example as example
from .long_run.baseline import baseline as baseline
from .long_run.experiments import paper_experiments as paper_experiments
from .long_run.formulas import belly_tenor as belly_tenor
from .long_run.moments.burn_in import burn_in as burn_in
from .long_run.moments.exact import exact_moments as exact_moments
from .long_run.optimiser.frontier import frontier as frontier
from .long_run.optimiser.frontier import optimal_mix as optimal_mix
from .long_run.simulation.responses import impulse_responses as impulse_responses
from .long_run.simulation.simulate import simulate as simulate
from .long_run.steady import steady_state as steady_state
from .long_run.verdict import verdict as verdict
from .projection.comparison.comparison import compare as compare
from .projection.economy_check import check_economy as check_economy
from .projection.optimiser.strategy_frontier import strategy_frontier as strategy_frontier
from .projection.projection import project as project
from .projection.strategy import Strategy as Strategy
from .readers.auctions import read_auctions as read_auctions
from .readers.forecast import read_forecast as read_forecast
from .readers.macro import read_macro as read_macro
from .readers.portfolio import read_portfolio as read_portfolio

__version__: str
