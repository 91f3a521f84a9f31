"""What makes the scheduler's decisions last: each is stored once, and only then announced."""
