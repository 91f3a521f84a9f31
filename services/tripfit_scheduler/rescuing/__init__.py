"""Finds other places for riders whose vehicle is late, silent or broken."""
