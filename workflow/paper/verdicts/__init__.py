"""Does the paper hold? Its numbers and claims, their tolerances, and the report."""
