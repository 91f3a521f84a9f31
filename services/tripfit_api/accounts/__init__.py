"""A month's rides and figures, for the accounts."""
