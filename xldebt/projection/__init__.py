"""Today's portfolio rolled forward. `DebtModel` is the way in."""
