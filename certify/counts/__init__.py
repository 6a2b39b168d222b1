"""The counts of a real run: how they are read, and whether the model can give them."""
