"""From the config to jobs: which runs and outputs there are, and what each needs."""

from pathlib import Path

PROJECT = Path(__file__).resolve().parents[3]
