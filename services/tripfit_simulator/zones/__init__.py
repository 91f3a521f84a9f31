"""Ends of trips that are named by a zone or a node, and the places that are drawn for them."""

from tripfit_simulator.zones.named import NamedEnds, read_node_ends, read_zone_ends
from tripfit_simulator.zones.places import Places

__all__ = ["NamedEnds", "Places", "read_node_ends", "read_zone_ends"]
