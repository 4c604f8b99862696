"""Runs paths in blocks, bounds and stops the work, and searches under constraints."""
