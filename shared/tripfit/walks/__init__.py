"""Trips whose riders may walk to the vehicle and from it. docs/walks.md has the rules."""
