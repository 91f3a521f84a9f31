"""Keeps the starts, breaks and ends of shifts in the schedules."""
