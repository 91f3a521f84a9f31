"""Turns a roster into shifts, and keeps the record of those that were worked."""
