"""Sizes above which xldebt refuses at once. They sit well above real use."""

MAX_ROWS = 100  # of the issuance table
MAX_TENOR_YEARS = 200
MAX_INDICES = 10
MAX_FACTORS = 20  # of a VAR
MAX_PERIODS = 2_400
MAX_PATHS = 5_000_000
MAX_PATH_PERIODS = 500_000_000
MAX_FRONTIER_POINTS = 200
MAX_STRATEGIES = 8
MAX_STRESSES = 20
# What a whole run may take, by its estimate: hours of one core, and bytes.
MAX_HOURS = 2
MAX_MEMORY = 4e9
MAX_OPTIMISER_MEMORY = 1e9
MAX_FILE_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 250_000_000

# Rates and growth are fractions. From 100% up, the likely cause is 8 or 1.08 typed for 8%. So such a rate is taken only
# if it is within so many times the level of the others, and from 200% only if it is typed as text with its unit.
LOWEST_RATE = -0.5
HIGHEST_RATE = 1.0
TIMES_LEVEL = 4
HIGHEST_BARE_RATE = 2.0
HIGHEST_STATED_RATE = 10.0
# Each share may be rounded to two decimals of a per cent, as in 3 × 33.33%.
SHARE_ROUNDING = 0.00005
