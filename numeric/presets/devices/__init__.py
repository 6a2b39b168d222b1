"""Lasers, receivers and links, from the keys of a spec to the fields of a claim."""
