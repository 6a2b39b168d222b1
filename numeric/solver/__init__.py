"""The convex problem behind every bound, in floating point."""
