"""Moves idle vehicles towards demand."""
