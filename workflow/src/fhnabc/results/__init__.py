"""A run, its statistics and its files."""
