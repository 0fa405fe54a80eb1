"""What the workflow's rules and scripts import. Unlike the package, it knows the paper."""
