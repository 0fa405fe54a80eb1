"""One model for all the sweeps of a cell. It is our extension, and the core does not import it."""
