"""A second checker of certificates. § refers to the sections of docs/mathematics.md."""
