"""Plain-text wording, shared by the terminal and the report."""
