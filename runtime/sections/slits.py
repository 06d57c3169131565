"""Warn of hairline slits, which turn a closed cell into an open one."""

from itertools import combinations

import numpy as np

from directrix.errors import warn
from directrix.runtime.numerics.arrays import Array
from directrix.runtime.sections.body import shown
from directrix.runtime.sections.walls.network import Network

HAIRLINE = 1e-3  # per size of the section


def _warn(section: str, slit: str, least: float, remedy: str) -> None:
    warn(
        f"section {section!r}: {slit} opens a cell, which takes away most of its "
        f"stiffness in torsion. To close it, {remedy}; if it is meant, draw a gap "
        f"wider than {least:.2g}"
    )


def warn_of_slits_in_regions(
    section: str, regions: list[list[Array]], origin: Array, size: float
) -> None:
    """A slit is where the empty space falls apart once every face moves out a little."""
    import shapely

    shapes = shapely.make_valid(
        [shapely.Polygon(each[0], each[1:]) for each in regions]
    )
    material, gap = shapely.union_all(shapes), HAIRLINE * size * (1 - 1e-6)
    around = shapely.box(-3 * size, -3 * size, 3 * size, 3 * size)
    for void in shapely.get_parts(around.difference(material)):
        rooms = shapely.get_parts(void.buffer(-gap / 2, quad_segs=2))
        rooms = rooms[shapely.area(rooms) > (10 * gap) ** 2]
        if len(rooms) < 2:
            continue
        grown = shapely.buffer(rooms, 0.75 * gap)
        rest = shapely.get_parts(void.difference(shapely.union_all(grown)))
        necks = [
            each for each in rest if shapely.dwithin(grown, each, gap / 100).sum() > 1
        ]
        if not necks:  # the wall is thinner than a hairline, or the slit is a point
            first, second = min(
                combinations(rooms, 2), key=lambda p: p[0].distance(p[1])
            )
            necks = [shapely.shortest_line(first, second)]
        point = necks[0].centroid
        distance = shapely.distance(shapes, point)
        beside = np.flatnonzero(distance <= distance.min() + gap) + 1
        which = " and ".join(map(str, beside))
        which = f"between regions {which}" if len(beside) > 1 else f"in region {which}"
        where = shown(
            np.round(point.coords[0] + origin, -int(np.ceil(np.log10(1.01 * gap))))
        )
        _warn(section, f"a slit {which} near {where}", gap, "let its faces meet")


def warn_of_slits_in_walls(section: str, body: Network) -> None:
    """A slit is where a point is near a wall, but far from it along the walls."""
    offset = body.points - body.points[body.ends[:, :1]]
    s, n = (offset @ axis[:, :, None] for axis in (body.direction, body.normal))
    s, n, length = s[..., 0], n[..., 0], body.length[:, None]
    along = np.clip(s, 0, length)
    gap = np.hypot(s - along, n)
    # A wall that is drawn only up to the face of another is not joined to it either.
    free = np.bincount(body.ends.ravel()) == 1
    inside = (free & (s == along)) * body.t[:, None] / 2
    near = (gap < HAIRLINE * body.size * (1 - 1e-6)) | (gap <= inside * (1 + 1e-9))
    near[np.arange(len(near))[:, None], body.ends] = False
    if not near.any():
        return
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import dijkstra

    links = coo_array((body.length, tuple(body.ends.T)), shape=(len(body.names),) * 2)
    wall, point = np.nonzero(near)
    routes = dijkstra(links.toarray(), directed=False, indices=point)
    arms = np.column_stack([along[near], (length - along)[near]])
    route = (np.take_along_axis(routes, body.ends[wall], axis=1) + arms).min(axis=1)
    slit = route > np.maximum(0.2 * body.size, 10 * gap[near])
    if not slit.any():
        return
    k = np.where(slit, gap[near], np.inf).argmin()
    name, width = body.names[point[k]], gap[wall[k], point[k]]
    start, end = (body.names[i] for i in body.ends[wall[k]])
    if arms[k].min() < HAIRLINE * body.size:
        other = (start, end)[arms[k].argmin()]
        between, remedy = f"points {name!r} and {other!r}", "use one point for both"
    else:
        between = f"point {name!r} and wall {start}-{end}"
        remedy = "put the point on the wall's mid-line"
    least = max(HAIRLINE * body.size, inside[wall[k], point[k]])
    _warn(section, f"a slit {width:.3g} wide between {between}", least, remedy)
