"""The keys of a spec, and how their values are read from text, with units, lists and ranges."""
