"""A projection's borrowing, interest and stock, on blocks of paths."""
