"""Names for the made-up town, so that it can be booked by address."""

from collections import Counter
from pathlib import Path

import numpy as np

from tripfit.tables import write_csv
from tripfit_routing.maps.folder import write_folder
from tripfit_routing.network import RoadNetwork
from tripfit_simulator.demo.town import blocks_of

# Counted outwards from the centre. Rows run east, and columns north.
_ROWS = """Market Chapel Abbey Quay Wharf Linden Maple Park Alder Birch Cedar Elm Hazel Holly Garden
Juniper Laurel Oak Poplar Rowan Willow Meadow Clover Fern Heather Orchard Vine Bramble""".split()  # noqa: SIM905
_COLUMNS = """Bridge Baker Cooper Draper Mason Miller Potter College Weaver Tanner Saddler Glover
Fuller Dyer Castle Brewer Carter Chandler Fisher Forester Hunter Beacon Shepherd Smith Thatcher
Turner Wheeler Wright""".split()  # noqa: SIM905
_PLACES = {  # By column and row.
    "Town Hall": (0, 0),
    "Central Station": (0, -7),
    "General Hospital": (7, 7),
    "Dialysis Centre": (-7, 7),
    "Library": (-3, 2),
    "Café Müller": (2, 3),
    "Market Pharmacy": (4, 0),
    "Swimming Pool": (-14, -7),
    "High School": (-7, 14),
    "Riverside Care Home": (10, -3),
    "Shopping Centre": (14, 0),
    "Sports Ground": (7, -14),
}


def save_town(town: RoadNetwork, folder: Path) -> None:
    """Write the demo town as a folder map, with street names, houses and a few places."""
    column, row = blocks_of(town)
    tail, head = town.edge_from, town.edge_to
    names = [
        _street(column.item(a), row.item(a), runs_east=row[a] == row[b])
        for a, b in zip(tail, head, strict=True)
    ]
    write_folder(town, folder, {"name": names})

    spots = []
    for name, (east, north) in _PLACES.items():
        node = np.hypot(column - east, row - north).argmin()
        spots.append((name, "place", town.lat[node], town.lon[node]))
    houses = Counter[str]()
    # Nodes are numbered from the south-west, and so are the houses.
    for a, b, name in sorted(
        {(min(it), max(it), name) for *it, name in zip(tail, head, names, strict=True)}
    ):
        for share in (0.3, 0.7):
            houses[name] += 1
            lat, lon = (round(it[a] + share * (it[b] - it[a]), 6) for it in (town.lat, town.lon))
            spots.append((f"{name} {houses[name]}", "address", lat, lon))
    columns = zip(("name", "kind", "lat", "lon"), zip(*spots, strict=True), strict=True)
    write_csv(folder / "places.csv", {name: np.array(values) for name, values in columns})


def _street(column: int, row: int, *, runs_east: bool) -> str:
    if runs_east:
        return f"{_ROWS[abs(row)]} {'Street' if row >= 0 else 'Road'}"
    return f"{_COLUMNS[abs(column)]} {'Avenue' if column >= 0 else 'Lane'}"
