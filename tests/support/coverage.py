"""Service areas around the nodes of `line()`."""

from tests.support.networks import lat_lon
from tripfit.areas.coverage import Coverage


def around(*stretches, **properties):
    """One box for each (first node, last node), with 100 m to spare."""

    def ring(first, last):
        south, north = 500 * first - 100, 500 * last + 100
        corners = [(-100, south), (100, south), (100, north), (-100, north), (-100, south)]
        return tuple(lat_lon(*corner)[::-1] for corner in corners)

    return Coverage(polygons=tuple((ring(*stretch),) for stretch in stretches), **properties)
