"""The cheapest issuance mix in the long run, under a cap on risk."""
