"""A vertical cut through the site, and the stresses down one vertical of it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd
import shapely

from dashboards.charts.contours import predict_at
from dashboards.charts.marks import (
    BLUE,
    EARTH,
    GREY,
    INK,
    PALE,
    PURPLE,
    Axis,
    Chart,
    Mark,
    box,
    joined,
    spanning,
)
from dashboards.charts.plan import Overlay, extent, name_marks, running_wells, status_marks
from dashboards.wording import Wording
from models.arrays import Array
from models.earthworks import Cell, cells_of
from models.ground import PERMEABILITY_KEYS, Layer, weight_between
from models.instruments import Instrument
from models.quantities import Quantity
from models.schema import given
from models.site import Site
from models.units import WATER_UNIT_WEIGHT

_MOST_PROJECTED = 60
_PERMEABLE = 1e-6
"""m/s. A layer that drains faster is drawn as sand."""
_SAME_FLOOR = 0.5
NEAR = 15.0
"""Metres. A piezometer further from a vertical says little about it."""


@dataclass(frozen=True)
class Cut:
    x: float
    y: float
    along: int
    """0 along x, 1 along y."""


def verticals_of(site: Site) -> dict[str, tuple[float, float]]:
    """The places that a section may pass through: the middle of each zone, and each piezometer."""
    middles = {zone.name: zone.shape.representative_point() for zone in site.zones}
    tips = {i.name: (i.x, i.y) for i in site.instruments if i.kind == "piezometer"}
    return {name: (point.x, point.y) for name, point in middles.items()} | tips or {site.name: (0.0, 0.0)}


def _depth_axis(site: Site, w: Wording) -> Axis:
    bottom = site.layers[-1].bottom / w.size("length")
    return Axis(f"{w('Depth')} ({w.unit('length')})", bottom, -0.07 * bottom)


def _layer_marks(site: Site, x: Axis, w: Wording, opacity: float) -> list[Mark]:
    def permeable(layer: Layer) -> bool:
        return bool(given(layer, *PERMEABILITY_KEYS)) and layer.permeabilities[0] >= _PERMEABLE

    faces = np.array([0, *(layer.bottom for layer in site.layers)]) / w.size("length")
    marks = [
        box(
            (x.start, x.end),
            faces[i : i + 2],
            *(
                ("#d9b44a", opacity * 2, w("Permeable layer"))
                if permeable(layer)
                else ("#8c9a8e", opacity, w("Low permeability"))
            ),
        )
        for i, layer in enumerate(site.layers)
    ]
    lines = joined(np.array([[x.start, face], [x.end, face]]) for face in faces)
    return [*marks, Mark("line", *lines, PALE, size=0.8)]


def section_chart(
    site: Site, cut: Cut, moment: datetime, overlay: Overlay, w: Wording, width: int = 700
) -> Chart:
    """The nearest wells and instruments are projected on to the cut."""
    size, bounds = w.size("length"), np.reshape(extent(site), (2, 2))
    x = Axis(
        f"{'xy'[cut.along]} ({w.unit('length')})", bounds[0, cut.along] / size, bounds[1, cut.along] / size
    )
    y = _depth_axis(site, w)
    marks = _layer_marks(site, x, w, 0.2)
    table = (site.groundwater.water_table or 0) / size
    marks.append(Mark("line", [x.start, x.end], [table, table], BLUE, w("Initial water table"), 1, "dashed"))
    ends = np.array([[cut.x, cut.y], [cut.x, cut.y]])
    ends[:, cut.along] = bounds[:, cut.along]
    floors, walls = [], []
    for cell in cells_of(site):
        depth = float(cell.depth_at(np.array([moment.timestamp()]))[0]) / size
        for near, far in _crossed(cell.shape, ends, cut) / size if depth > 0 else ():
            marks.append(box((near, far), (y.end / 20, depth), "#ffffff", 1))
            floors.append(np.array([[near, 0], [near, depth], [far, depth], [far, 0]]))
    shapes = {zone.name: zone.shape for zone in site.zones}
    for wall in site.walls:
        walls += [
            np.array([[at, 0], [at, wall.depth]]) / size
            for at in _crossed(shapes[wall.zone], ends, cut).ravel()
        ]
    marks += [
        Mark("line", *joined(floors), EARTH, w("Excavation"), 2),
        Mark("line", *joined(walls), INK, w("Wall"), 4),
    ]
    marks.append(
        Mark(
            "line",
            [(cut.x, cut.y)[cut.along] / size] * 2,
            [y.start, y.end],
            INK,
            w("Vertical of the stresses"),
            1,
            "dotted",
        )
    )
    places, pipes = {}, {kind: list[Array]() for kind in ("stem", "on", "off", "casing")}
    running = running_wells(site, moment, overlay)
    for source in sorted(site.measured.values(), key=lambda s: abs((s.y - cut.y, s.x - cut.x)[cut.along]))[
        :_MOST_PROJECTED
    ]:
        at = (source.x, source.y)[cut.along]
        top, bottom = (
            source.screen or (0.0, source.depth or 0.0) if isinstance(source, Instrument) else source.screen
        )
        pipes["stem"].append(np.array([[at, 0], [at, bottom]]) / size)
        if not isinstance(source, Instrument):
            pipes["on" if source.name in running else "off"].append(
                np.array([[at, top], [at, bottom]]) / size
            )
            continue
        if source.profile_depths:
            pipes["casing"].append(pipes["stem"][-1])
        places[source.name] = np.array([at, 0.0 if source.profile_depths else bottom]) / size
    marks += [
        Mark("line", *joined(pipes["stem"]), GREY, size=0.7, opacity=0.6),
        Mark("line", *joined(pipes["casing"]), PURPLE, w("Casing"), 2),
        Mark("line", *joined(pipes["on"]), BLUE, w("Well on"), 7),
        Mark("line", *joined(pipes["off"]), GREY, w("Well off"), 4),
        *status_marks(places, overlay, w),
    ]
    middles = np.array([layer.bottom for layer in site.layers]) / size
    middles -= np.diff(np.r_[0, middles]) / 2
    names = [layer.name for layer in site.layers]
    marks.append(
        Mark("text", np.full(len(names), x.start), middles, GREY, size=11, texts=names, offset=(4, 0))
    )
    pixels = np.array([width / (x.end - x.start), 0.68 * width / (y.end - y.start)])
    marks += name_marks({name: name for name in places}, places, pixels, marks, x)
    return Chart(w("Section on {date}", date=w.date(moment)), x, y, marks, 0.75)


def _crossed(shape: shapely.Geometry, ends: Array, cut: Cut) -> Array:
    """Where the cut enters and leaves an area, a row for each time."""
    parts = shapely.get_parts(shapely.intersection(shape, shapely.LineString(ends)))
    return np.reshape([part.bounds[cut.along :: 2] for part in parts if part.length > 0], (-1, 2))


def _floor_at(cells: list[Cell], place: shapely.Point, now: Array) -> float:
    return max((float(cell.depth_at(now)[0]) for cell in cells if cell.shape.intersects(place)), default=0.0)


def stress_charts(
    site: Site,
    cut: Cut,
    moment: datetime,
    pressures: Mapping[str, float],
    logged: pd.DataFrame | None,
    w: Wording,
) -> list[Chart]:
    """Pore pressure and vertical effective stress. `pressures` are the piezometers' readings, in Pa.

    Total stress is the weight of the column above, so the support of the pit's sides is left out.
    """
    now, here = np.array([moment.timestamp()]), shapely.Point(cut.x, cut.y)
    every = cells_of(site)
    cells = [cell for cell in every if cell.shape.intersects(here)]
    loads = [cell for cell in cells if not any(change.depth for change in cell.changes)]
    # On the line between two sectors, only one of them has been dug from under the vertical.
    dug = [cell for cell in cells if cell not in loads][:1]
    floor = sum(float(cell.depth_at(now)[0]) for cell in dug)
    added = sum(
        change.pressure * float(change.done(now)[0]) for cell in dug + loads for change in cell.changes
    )
    faces = [0.0, *(layer.bottom for layer in site.layers)]
    depths = np.unique(np.r_[np.linspace(0, faces[-1], 45), faces, floor])
    initial = np.array([site.groundwater.initial_pore_pressure(depth) for depth in depths])
    points = np.column_stack([np.full(len(depths), cut.x), np.full(len(depths), cut.y), depths])
    fall = predict_at(site, Quantity.DRAWDOWN, points, moment, logged) if site.works else 0.0
    predicted = np.where(depths >= floor, initial - WATER_UNIT_WEIGHT * fall, np.nan)
    weight = np.array([weight_between(site.layers, 0, depth) for depth in depths], dtype=float)
    tips = [i for i in site.instruments if i.name in pressures and np.hypot(i.x - cut.x, i.y - cut.y) <= NEAR]
    # Under another depth of digging, a reading does not go with this column's weight.
    tips = [
        tip for tip in tips if abs(_floor_at(every, shapely.Point(tip.x, tip.y), now) - floor) <= _SAME_FLOOR
    ]
    tip_depths, read = np.array([i.depth or 0 for i in tips]), np.array([pressures[i.name] for i in tips])
    size, y = w.size("pressure"), _depth_axis(site, w)

    def chart(title: str, before: Array, after: Array, measured: Array) -> Chart:
        place, names = (measured / size, tip_depths / w.size("length")), [tip.name for tip in tips]
        x = spanning(w.unit("pressure"), [0], before / size, after / size, place[0])
        marks = [
            *_layer_marks(site, x, w, 0.1),
            Mark(
                "line", before / size, depths / w.size("length"), GREY, w("Before the works"), 1.5, "dashed"
            ),
            Mark("line", after / size, depths / w.size("length"), BLUE, w("Predicted"), 2),
            Mark("points", *place, INK, w("Readings"), 7, texts=names),
            Mark("text", *place, size=11, texts=names, offset=(8, 0)),
        ]
        return Chart(title, x, y, marks, 1.3)

    total = weight + added
    charts = [chart(w("Pore pressure"), initial, predicted, read)]
    if np.isfinite(weight).all():
        measured = np.interp(tip_depths, depths, total) - read
        charts.append(chart(w("Vertical effective stress"), weight - initial, total - predicted, measured))
    return charts
