"""Learns from the fleet's own drives how slow the roads are, and what margin to leave."""
