"""Checking a table of claimed rates, row by row."""
