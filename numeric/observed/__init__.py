"""Certificates for a run that is over: fit its counts, then choose a score and pay for it."""
