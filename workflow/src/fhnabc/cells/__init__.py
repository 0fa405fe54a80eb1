"""The cell model: our extension of the paper's, which fires as real neurons do."""
