"""Pits: dug zones that touch, with their size, their wall and their state at any time."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from models.arrays import Array
from models.classical.stability import FAILURE_REACH
from models.earthworks import Cell, cells_of, touching
from models.errors import shorten
from models.memory import remembered
from models.site import Site
from models.structures import Wall

_JUST_AFTER = 1e-3
_MOST_SECTORS = 12


@dataclass(frozen=True, eq=False)
class Pit:
    zones: tuple[str, ...]
    shape: BaseGeometry
    sectors: list[list[Cell]]
    """Each dug cell, followed by the loads that cover it. A load on a part of it does not count."""
    loads: list[tuple[Cell, float]]
    """The cells that meet it, and the area that each has in it."""
    wall: Wall | None
    radius: float | None
    """Of a pit that is one circle."""

    @property
    def name(self) -> str:
        return shorten(" + ".join(self.zones))

    @cached_property
    def sides(self) -> tuple[float, float]:
        """Width and length of the least rectangle round it."""
        if self.radius:
            return 2 * self.radius, 2 * self.radius
        corners = shapely.get_coordinates(shapely.oriented_envelope(self.shape))
        width, length = sorted(np.hypot(*np.diff(corners[:3], axis=0).T).tolist())
        return width, length

    @cached_property
    def _changes(self) -> Array:
        """Rows of start, duration, depth, pressure and sector."""
        rows = [
            (change.start, max(change.end - change.start, _JUST_AFTER / 2), change.depth, change.pressure, i)
            for i, sector in enumerate(self.sectors)
            for cell in sector
            for change in cell.changes
        ]
        return np.array(rows).T

    @cached_property
    def deepest(self) -> tuple[float, float]:
        """Its greatest depth, and when the last sector to reach it does."""
        digs = [change for sector in self.sectors for change in sector[0].changes if change.depth > 0]
        return max((round(self.floor(change.end), 6), change.end) for change in digs)

    def state(self, time: float) -> tuple[Array, Array]:
        """The depth of each sector's floor, and the net pressure that it has been relieved of.

        A sudden change at that very time is in place.
        """
        start, duration, depth, pressure, sector = self._changes
        done = np.clip((time - start) / duration + (duration < _JUST_AFTER), 0, 1)
        floors, added = (np.bincount(sector.astype(int), done * amount) for amount in (depth, pressure))
        return floors.round(9).astype(float), -added.astype(float)

    def floor(self, time: float) -> float:
        return float(self.state(time)[0].max())

    def floors(self, times: Array) -> Array:
        """`floor` at many times."""
        return np.asarray(np.max([own[0].depth_at(times + _JUST_AFTER / 2) for own in self.sectors], axis=0))

    def reaches(self, depth: float) -> float | None:
        """When a floor first does, to the second below."""
        for start, duration, added, _, sector in self._changes.T[np.argsort(self._changes[0], kind="stable")]:
            past = self.state(start + duration)[0][int(sector)] - depth
            if added > 0 and past > -1e-6:
                return float(math.floor(start + duration * max(1 - max(past, 0) / added, 0)))
        return None

    def surcharge(self, time: float, reach: float) -> float:
        """The greatest that the works have put within `reach` of it, spread over the top of one failure.

        That is `reach` wide and `reach`/0.7 long. Loads add where they overlap.
        """
        now = np.array([time + _JUST_AFTER])
        placed = [(c.shape, p) for c, _ in self.loads if not c.is_dug and (p := c.pressure_at(now)[0]) > 0]
        if not placed:
            return 0.0
        band = self.shape.buffer(reach).difference(self.shape)
        parts = np.array([shape.intersection(band) for shape, _ in placed], dtype=object)
        spread = np.minimum(shapely.area(parts) * FAILURE_REACH / reach**2, 1) * [p for _, p in placed]
        return float(((shapely.area(shapely.intersection(parts[:, None], parts)) > 0) @ spread).max())

    def weight(self, time: float = math.inf) -> float:
        """Of the loads that the works have put in it."""
        now = np.array([time + _JUST_AFTER])
        changes = [(c, area) for cell, area in self.loads for c in cell.changes if not c.depth]
        return float(sum(area * change.pressure * change.done(now)[0] for change, area in changes))

    @property
    def middle(self) -> tuple[float, float]:
        centre = self.shape.centroid
        point = centre if self.shape.contains(centre) else self.shape.representative_point()
        return point.x, point.y

    @cached_property
    def places(self) -> list[tuple[float, float]]:
        """Its middle, those of its sectors, and its corners: where pumping may do least."""
        inner = self.shape.buffer(-min(0.5, self.sides[0] / 4)) or self.shape
        corners = shapely.get_coordinates(shapely.oriented_envelope(self.shape))[:4]
        near = [shapely.shortest_line(inner, shapely.Point(corner)).coords[0] for corner in corners]
        points = [sector[0].shape.representative_point() for sector in self.sectors[:_MOST_SECTORS]]
        return [self.middle, *((p.x, p.y) for p in points), *((p[0], p[1]) for p in near)]


def _covers(shape: BaseGeometry, other: BaseGeometry) -> bool:
    return shape.intersects(other) and shape.intersection(other).area > 0.98 * other.area


@remembered
def pits_of(site: Site) -> list[Pit]:
    cells = cells_of(site)
    placed = [cell for cell in cells if not cell.is_dug]
    zones, pits = {zone.name: zone for zone in site.zones}, []
    for _, own in touching(cells):
        shape = shapely.union_all([cell.shape for cell in own])
        names = tuple(name for name in zones if any(name in cell.zones for cell in own))
        sectors = [[cell, *(load for load in placed if _covers(load.shape, cell.shape))] for cell in own]
        loads = [(cell, cell.shape.intersection(shape).area) for cell in (*own, *placed)]
        walls = [w for w in site.walls if _covers(zones[w.zone].shape, shape)]
        whole_zones = [zones[name] for name in names if zones[name].shape.area > 0.999 * shape.area]
        radius = next((zone.radius for zone in whole_zones if not zone.inner_radius), None)
        wall = max(walls, key=lambda wall: wall.depth, default=None)
        pits.append(Pit(names, shape, sectors, loads, wall, radius))
    return sorted(pits, key=lambda pit: list(zones).index(pit.zones[0]))
