"""Learns a speeds file from recorded trips."""
