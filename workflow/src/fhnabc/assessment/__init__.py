"""Pictures that help to judge a recording."""
