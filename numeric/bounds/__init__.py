"""One file for each theorem, named as in the kernel: pose, cost, round, write."""
