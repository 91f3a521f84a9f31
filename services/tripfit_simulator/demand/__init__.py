"""Makes trips files from a table of flows, or from the population of zones."""
