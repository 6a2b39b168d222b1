"""The search for optical protocols: many small sectors and blocks, and a design to choose."""
