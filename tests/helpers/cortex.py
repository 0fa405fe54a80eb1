"""The folders of the real cortical cells, within `cortex` of the test data."""

CELLS = ["C060109A1", "C060109A3", "C060112A3", "C060112A4", "C060114A4", "C060114A7"]
CELLS += ["C060116A5", "C061128A5"]
