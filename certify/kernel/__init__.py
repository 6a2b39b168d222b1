"""All that the mathematics rests on. There is no input or output here."""
