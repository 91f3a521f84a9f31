"""Which turns a car may make, and what they cost."""
