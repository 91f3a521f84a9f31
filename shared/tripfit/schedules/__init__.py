"""Vehicles' schedules as integer arrays, and the kernels that read and advance them."""
