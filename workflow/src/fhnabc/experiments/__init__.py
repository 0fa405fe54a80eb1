"""Whole experiments: the sweeps of a cell, a sheet of cells, and the comparison of their groups."""
