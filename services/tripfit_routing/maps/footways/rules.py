"""What OpenStreetMap's tags mean for a person on foot."""

from tripfit_routing.maps.car_rules import Height, Tags, height, tag_values

# A person may take these unless a tag forbids it.
_USUAL = {
    *("footway", "path", "pedestrian", "steps", "track", "living_street", "service", "road"),
    *("residential", "unclassified", "tertiary", "secondary", "primary"),
    *("tertiary_link", "secondary_link", "primary_link"),
}
_FOR_PEOPLE = {"footway", "path", "pedestrian", "steps"}
_IF_TAGGED = {"trunk", "trunk_link", "cycleway", "bridleway"}
KINDS = _USUAL | _IF_TAGGED

_SIDEWALK_KEYS = ("sidewalk", "sidewalk:both", "sidewalk:left", "sidewalk:right")
_SIDEWALKS = {"yes", "both", "left", "right"}
KEYS = {
    *("highway", "foot", "access", "motorroad", "tunnel", "bridge", "layer", "indoor"),
    *("ford", "sac_scale", "wheelchair", *_SIDEWALK_KEYS),
}
_OPEN = {"yes", "permissive", "designated", "official", "destination"}
_CLOSED = {"no", "private", "permit", "restricted", "military", "customers", "use_sidepath"}
_SOLID_BARRIERS = {"wall", "fence", "hedge", "retaining_wall", "turnstile", "full-height_turnstile"}


def is_walkable(tags: Tags) -> bool:
    """Tell whether a person may take a way. One-way rules are for vehicles."""
    kind, admits = tags["highway"], _admits_people(tags)
    if kind not in KINDS or admits is False or tags.get("motorroad") == "yes":
        return False
    if tags.get("ford", "no") != "no" or tags.get("sac_scale", "hiking") != "hiking":
        return False
    if kind in _IF_TAGGED or (_is_tunnel(tags) and kind not in _FOR_PEOPLE):
        has_sidewalk = any(tags.get(key) in _SIDEWALKS for key in _SIDEWALK_KEYS)
        return has_sidewalk or bool(tag_values(tags.get("foot", "")) & _OPEN)
    return True


def is_open(tags: Tags) -> bool:
    """Tell whether someone who stands beside a way can step onto it."""
    return height(tags) == Height.GROUND and not _is_tunnel(tags) and tags.get("indoor") != "yes"


def has_steps(tags: Tags) -> bool:
    """Tell whether a way is known to stop a wheelchair."""
    return tags.get("wheelchair", "no" if tags["highway"] == "steps" else "yes") == "no"


def blocks_people(node_tags: Tags) -> bool:
    """Tell whether a barrier stops a person."""
    if node_tags.get("locked") == "yes" and "foot" not in node_tags:
        return True
    if (admits := _admits_people(node_tags)) is not None:
        return not admits
    return bool(tag_values(node_tags["barrier"]) & _SOLID_BARRIERS)


def _is_tunnel(tags: Tags) -> bool:
    return tags.get("tunnel", "no") not in {"no", "building_passage"}


def _admits_people(tags: Tags) -> bool | None:
    for key in ("foot", "access"):
        if (values := tag_values(tags.get(key, ""))) & (_OPEN | _CLOSED):
            return bool(values & _OPEN)
    return None
