"""Strategies side by side, with stress tests and other term premia."""
