"""From the config to jobs: which runs and outputs there are, and what each needs."""
