"""What defines a service area: its map, its bounds, its hours and its public feed."""
