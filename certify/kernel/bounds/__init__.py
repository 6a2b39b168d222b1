"""One module for each theorem of docs/mathematics.md."""
