"""Improves plans that are already made."""
