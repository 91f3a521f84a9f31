"""Riders' links: who may open one, and what it shows."""
