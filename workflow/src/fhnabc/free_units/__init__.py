"""Free units, which go beyond the paper: its model, seen through a gain, a clock and noise."""
