"""Where the vehicles drove, as lines with times, for a GIS or an animation."""
