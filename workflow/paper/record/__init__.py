"""The record of the published run: its files, and checking it against new fits."""
