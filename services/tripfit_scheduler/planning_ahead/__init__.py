"""Plans the bookings that are still far off again, many at a time."""
