"""One file for each acceptance test. They see the labels' probabilities, and no protocol."""
