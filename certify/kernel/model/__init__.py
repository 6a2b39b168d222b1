"""Protocols, honest runs, acceptance tests and claims, as frozen data."""
