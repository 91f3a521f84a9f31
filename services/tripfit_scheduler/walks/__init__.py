"""Chooses where a rider who may walk boards and alights. After that, the trip is like any other."""
