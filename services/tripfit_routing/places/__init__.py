"""The names on an area's map: finding a place by its words, and words for a point.

Only a running service loads this. A simulation never reads a name.
"""
