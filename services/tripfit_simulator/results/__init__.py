"""What a run came to: the stops driven, each request's outcome, the figures and the columns."""
