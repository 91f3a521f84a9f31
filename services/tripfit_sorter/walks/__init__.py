"""Ranks vehicles for a rider who may walk, by bounds that hold for every pair of places."""
