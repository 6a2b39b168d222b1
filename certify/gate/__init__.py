"""Gating a build: the policy, and the reports that CI systems read."""
