"""One file for each preset: its keys, defaults, honest run and open parameters."""
