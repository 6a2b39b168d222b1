"""Sweeps: a certificate for each point of a grid, with a table and a plot."""
