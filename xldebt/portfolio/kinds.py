"""The kinds of debt in the home currency. Foreign debt has its currency's code as its kind."""

BILL, FIXED, FLOATING, INFLATION = KINDS = ("bill", "fixed", "floating", "inflation")
