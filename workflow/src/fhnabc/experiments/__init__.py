"""Many fits of the cell model: the sweeps of a cell, a sheet of cells, and their groups."""
