"""Local jobs are forked from one process that has imported the libraries, so they start at once."""
