"""The names in a folder map: a column of edges.csv, and perhaps places.csv."""

from pathlib import Path

from tripfit.tables import read_table
from tripfit_routing.maps.folder import END_COLUMNS, NAME_COLUMN, files_named
from tripfit_routing.maps.folder_nodes import read_nodes
from tripfit_routing.places.names import Names, Way, tidy
from tripfit_routing.places.sources.stops_file import read_places


def read_folder_names(folder: Path) -> Names:
    """Return what names there are."""
    places = files_named(folder, "places.csv")
    return Names(spots=read_places(places[0]) if places else [], ways=_ways(folder))


def _ways(folder: Path) -> list[Way]:
    edges = read_table(files_named(folder, "edges.csv")[0], (*END_COLUMNS, NAME_COLUMN))
    if "name" not in edges:
        return []
    nodes = read_nodes(files_named(folder, "nodes.csv")[0])
    ids, lat, lon = nodes.ids, nodes.lat.tolist(), nodes.lon.tolist()
    tails, heads = (ids.rows(edges, it.name, "edge").tolist() for it in END_COLUMNS)
    named = zip(map(tidy, edges.texts("name", "")), edges.filled("name"), tails, heads, strict=True)
    both_ways = {(name, *sorted(ends)): None for name, filled, *ends in named if name and filled}
    return [Way(name, [lat[a], lat[b]], [lon[a], lon[b]]) for name, a, b in both_ways]
