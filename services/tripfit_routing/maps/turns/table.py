"""A folder's turns.csv."""

from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path

import numpy as np

from tripfit.arrays import Int64s
from tripfit.tables import Column, Table, read_table, write_csv
from tripfit_routing.maps.folder_cells import NodeIds, within
from tripfit_routing.maps.segments import MAX_EDGE_MS, Segments
from tripfit_routing.maps.turns.runs import Run, runs_of, turns_of
from tripfit_routing.network import FORBIDDEN_MS, RoadNetwork, Turns

_COLUMNS = (
    Column("from_node", ("from",), maybe=("from_node_id", "from_id")),
    Column("via_nodes", ("via", "via_node"), maybe=("via_node_id", "via_id")),
    Column("to_node", ("to",), maybe=("to_node_id", "to_id")),
    Column("time_s", required=False, maybe=("travel_time_s", "penalty_s", "cost_s")),
    Column("forbidden", required=False, maybe=("banned", "prohibited")),
)
_YES, _NO = {"yes", "true", "y", "1", "1.0"}, {"", "no", "false", "n", "0", "0.0"}


def read_turns(path: Path, ids: NodeIds, edges: Segments) -> dict[Run, int]:
    """Return the time of each turn, by the rows of nodes.csv that it passes."""
    table = read_table(path, _COLUMNS)
    first, last = (ids.rows(table, end, "turn").tolist() for end in ("from_node", "to_node"))
    links = set(zip(edges.tail.tolist(), edges.head.tolist(), strict=True))
    rows: dict[Run, int] = {}
    for row, via in enumerate(table.texts("via_nodes")):
        run = first[row], *_via_nodes(table, row, via, ids), last[row]
        if gap := next((step for step in pairwise(run) if step not in links), None):
            tail, head = map(ids.name, gap)
            problem = f"but edges.csv has no edge from {tail!r} to {head!r}"
            raise table.error(row, "via_nodes", problem, "List each node that the turn passes")
        if (earlier := rows.setdefault(run, row)) != row:
            problem = f"in the same turn as on line {table.lines[earlier]}"
            raise table.error(row, "via_nodes", problem, "Give each turn one row")
    times_ms = dict(zip(rows, _times_ms(table), strict=True))
    table.report_unread()
    return times_ms


def turns_on(network: RoadNetwork, times_ms: Mapping[Run, int], node_rows: Int64s) -> Turns:
    """Return those of `read_turns` that lie on a network, whose nodes have these rows."""
    ends = (node_rows[it].tolist() for it in (network.edge_from, network.edge_to))
    edge_of = {step: edge for edge, step in enumerate(zip(*ends, strict=True))}
    found = {tuple(edge_of.get(it, -1) for it in pairwise(run)): ms for run, ms in times_ms.items()}
    return turns_of({run: ms for run, ms in found.items() if -1 not in run})


def write_turns(network: RoadNetwork, path: Path) -> None:
    """Write a network's turns, with its nodes' numbers as their ids."""
    turns, heads = network.turns, network.edge_to.tolist()
    is_forbidden = turns.ms == FORBIDDEN_MS
    write_csv(
        path,
        {
            "from_node": network.edge_from[turns.edges[turns.start[:-1]]],
            "via_nodes": [" ".join(str(heads[it]) for it in run[:-1]) for run in runs_of(turns)],
            "to_node": network.edge_to[turns.edges[turns.start[1:] - 1]],
            "time_s": np.where(is_forbidden, np.nan, turns.ms / 1000),
            "forbidden": np.where(is_forbidden, "yes", "no"),
        },
    )


def _via_nodes(table: Table, row: int, text: str, ids: NodeIds) -> list[int]:
    if (node := ids.row(text)) is not None:
        return [node]
    nodes = []
    for name in text.split("|") if "|" in text else text.split():
        if (node := ids.row(name.strip())) is None:
            remedy = "List ids with spaces between them, or with | if they hold spaces"
            raise table.error(row, "via_nodes", f"and {name!r} is not in nodes.csv", remedy)
        nodes.append(node)
    return nodes


def _times_ms(table: Table) -> list[int]:
    times_s = table.numbers("time_s", 0, small=True)
    times_ms = np.rint(1000 * within(table, "time_s", times_s, 0, MAX_EDGE_MS / 1000))
    is_timed = table.filled("time_s")
    for row, word in enumerate(map(str.lower, table.texts("forbidden", ""))):
        if word in _YES:
            times_ms[row] = FORBIDDEN_MS
        elif word not in _NO:
            raise table.error(row, "forbidden", "which is neither yes nor no", "Correct it")
        elif not (word or is_timed[row]):
            problem = "but the turn has no time and is not forbidden"
            raise table.error(row, "via_nodes", problem, "Give time_s, or yes under forbidden")
    return [int(it) for it in times_ms.tolist()]
