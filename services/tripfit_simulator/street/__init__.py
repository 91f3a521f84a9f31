"""Simulated drivers in traffic that the dispatcher cannot see. docs/traffic.md describes them."""
