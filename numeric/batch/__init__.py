"""What sweeps and audits share: a pool of workers, plots, and checks on output paths."""
