"""What helps to judge a fit: the model check, plots and the report page."""
