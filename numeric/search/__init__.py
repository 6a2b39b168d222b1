"""From a spec to a verified statement: the best design, its witness, and their rounding."""
