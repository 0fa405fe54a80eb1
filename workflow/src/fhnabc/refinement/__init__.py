"""Refinement, which goes beyond the paper: further rounds on summaries learned by regression."""
