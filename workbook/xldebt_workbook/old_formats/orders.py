"""The inputs that each group of results rests on in a released format, in the order that its formulas expect."""

_ECONOMY = "growth deficit deficit_vol deficit_persistence correlation tenors shares rates rate_vols rate_persistence"
_ADVANCED = """periods_per_year shares_of drivers rate_correlation index_name index_growth index_volatility
    index_persistence index_rate_correlation index_deficit_correlation transition covariance loadings matrix"""

#: The inputs that each group of results rests on in format 1, in order.
_FORMAT_1_BASIS = {
    "simulation": f"""{_ECONOMY} kinds paths years seed start fan_low fan_middle fan_high risk_percentile
        debt_threshold interest_threshold {_ADVANCED}""",
    "frontier": f"{_ECONOMY} min_shares max_shares kinds paths years seed start objective risk cap points {_ADVANCED}",
    "comparison": f"""{_ECONOMY} kinds rates_today paths seed fan_low fan_middle fan_high risk_percentile
        portfolio_as_of portfolio_currency portfolio_coupons_per_year portfolio_sheet portfolio_columns
        portfolio_date_order portfolio_rate_unit portfolio_decimal portfolio_encoding portfolio gdp projection_years
        current_name strategies stress_name stress_rates stress_short_rates stress_deficit stress_growth
        stress_inflation stress_depreciation stress_years forecast_years forecast_deficits {_ADVANCED}""",
    "covariances": """deficit_vol deficit_persistence correlation tenors rate_vols rate_persistence kinds
        periods_per_year drivers rate_correlation index_name index_volatility index_persistence
        index_rate_correlation index_deficit_correlation transition covariance loadings matrix""",
}
#: The inputs that format 2 put after those, and all that its new groups rest on.
_FORMAT_2_BASIS = {
    "simulation": "grace index_kind",
    "frontier": "grace index_kind",
    "comparison": """
        amount_unit curve_years forecast given_paths_file grace index_kind inflation_premium long_run_risk
        parameter_names parameter_own parameter_values plan_strategy portfolio_exchange_rates portfolio_where
        premium_range premium_tenors premium_values rate_floor reading_portfolio_column reading_portfolio_type
        shocks size_duration size_instrument strategy_amounts strategy_lean strategy_mixes strategy_names
        strategy_phase_in term_premium usual_instruments usual_shares year_end""",
    "optimise": """
        correlation covariance deficit deficit_persistence deficit_vol drivers forecast_deficits forecast_years
        gdp growth index_deficit_correlation index_growth index_name index_persistence index_rate_correlation
        index_volatility kinds loadings matrix periods_per_year portfolio portfolio_as_of portfolio_columns
        portfolio_coupons_per_year portfolio_currency portfolio_date_order portfolio_decimal portfolio_encoding
        portfolio_rate_unit portfolio_sheet projection_years rate_correlation rate_persistence rate_vols rates
        rates_today risk_percentile seed shares shares_of tenors transition amount_unit curve_years forecast
        given_paths_file grace index_kind inflation_premium optimise_cap optimise_first_year
        optimise_instruments optimise_last_year optimise_lean optimise_limits_from optimise_max_amounts
        optimise_max_due_share optimise_max_maturity optimise_max_shares optimise_min_amounts
        optimise_min_maturity optimise_min_shares optimise_paths optimise_phase_in optimise_points optimise_risk
        parameter_names parameter_own parameter_values portfolio_exchange_rates portfolio_where premium_tenors
        premium_values rate_floor reading_portfolio_column reading_portfolio_type shocks size_duration
        size_instrument term_premium usual_instruments usual_shares year_end""",
    "economy": """
        correlation covariance deficit deficit_persistence deficit_vol drivers forecast_deficits forecast_years
        gdp growth index_deficit_correlation index_growth index_name index_persistence index_rate_correlation
        index_volatility kinds loadings matrix periods_per_year portfolio portfolio_as_of portfolio_columns
        portfolio_coupons_per_year portfolio_currency portfolio_date_order portfolio_decimal portfolio_encoding
        portfolio_rate_unit portfolio_sheet projection_years rate_correlation rate_persistence rate_vols rates
        rates_today risk_percentile seed shares shares_of tenors transition amount_unit curve_years
        fitted_window forecast given_paths_file grace index_kind inflation_premium parameter_names parameter_own
        parameter_values portfolio_exchange_rates portfolio_where premium_tenors premium_values rate_floor
        reading_portfolio_column reading_portfolio_type shocks size_duration size_instrument term_premium
        usual_instruments usual_shares year_end""",
    "economy_check": """
        correlation covariance deficit deficit_persistence deficit_vol drivers forecast_deficits forecast_years
        gdp growth index_deficit_correlation index_growth index_name index_persistence index_rate_correlation
        index_volatility kinds loadings matrix periods_per_year portfolio portfolio_as_of portfolio_columns
        portfolio_coupons_per_year portfolio_currency portfolio_date_order portfolio_decimal portfolio_encoding
        portfolio_rate_unit portfolio_sheet projection_years rate_correlation rate_persistence rate_vols rates
        rates_today risk_percentile seed shares shares_of tenors transition amount_unit check_paths curve_years
        fitted_window forecast given_paths_file grace index_kind inflation_premium observed_figures
        observed_names parameter_names parameter_own parameter_values portfolio_exchange_rates portfolio_where
        premium_tenors premium_values rate_floor reading_portfolio_column reading_portfolio_type shocks
        size_duration size_instrument term_premium usual_instruments usual_shares year_end""",
    "covariances": "grace index_kind",
    "verdict": """
        correlation covariance deficit deficit_persistence deficit_vol drivers growth index_deficit_correlation
        index_growth index_name index_persistence index_rate_correlation index_volatility kinds loadings matrix
        periods_per_year rate_correlation rate_persistence rate_vols rates shares shares_of tenors transition
        grace index_kind""",
}
#: A saved workbook's formulas find each input's copy on the Basis sheet by its position, so the order of a
#: released format is fixed for ever. The inputs of a later format follow these.
RELEASED_BASIS = {group: f"{_FORMAT_1_BASIS.get(group, '')} {keys}" for group, keys in _FORMAT_2_BASIS.items()}
