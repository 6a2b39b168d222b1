"""Exact numbers and matrices. Equalities are decided here."""
