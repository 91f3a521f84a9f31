"""What a booking desk needs beyond one decision: changes, returns, weekly trips, other times."""
