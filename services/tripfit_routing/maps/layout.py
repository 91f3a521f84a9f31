"""Where a map's segments went when they were merged and cut into edges."""

from typing import NamedTuple

import numpy as np

from tripfit.arrays import Bools, Floats, Int64s

_SAME_PLACE_M = 0.02  # Places are rounded to about a centimetre.


class Layout(NamedTuple):
    """Segments and edges as stretches of one line, on which each direction has its own part.

    A stretch is a row: where it starts, and the higher number at which it ends.
    """

    segment_m: Floats
    edge_m: Floats  # In rising order.
    edge: Int64s  # The edge of each row of `edge_m`.

    def rows_along(self, stretch_m: Floats) -> tuple[Int64s, Int64s]:
        """Return the first row of `edge_m` that each stretch lies on, and how many it lies on."""
        start_m, end_m = stretch_m.T
        margin_m = np.minimum(_SAME_PLACE_M, (end_m - start_m) / 3)
        first = np.searchsorted(self.edge_m[:, 1], start_m + margin_m, side="right")
        return first, np.searchsorted(self.edge_m[:, 0], end_m - margin_m) - first

    def ends_at_a_node(self, segments: Int64s) -> Bools:
        """Tell whether each segment ends where an edge does."""
        first, count = self.rows_along(self.segment_m[segments])
        gap_m = self.edge_m[first + count - 1, 1] - self.segment_m[segments, 1]
        return np.asarray(gap_m <= _SAME_PLACE_M)
