"""Finds the places that a rider can walk to. The scheduler chooses among them."""
