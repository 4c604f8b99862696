"""The cheapest strategy from today's portfolio at each level of risk."""
