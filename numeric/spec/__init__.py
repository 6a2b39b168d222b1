"""From a spec file, flags or a table row to a checked description of what to prove."""
