"""The site from above on one date: sectors, wells, instruments, contours and displacement vectors."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal

import numpy as np
import shapely

from dashboards.blocks import SEVERITY
from dashboards.charts.marks import (
    BLUE,
    EARTH,
    GREY,
    INK,
    PURPLE,
    TONES,
    Axis,
    Backdrop,
    Chart,
    Mark,
    joined,
    spanning,
)
from dashboards.wording import Wording
from models.arrays import Array
from models.earthworks import cells_of
from models.site import Site

_MOST_LABELS, _TALLEST = 80, 640
_LETTER = 5.8
_ALIGN: dict[int, Literal["left", "center", "right"]] = {1: "left", 0: "center", -1: "right"}
_PLACES = ((9, 0), (-9, 0), (0, 12), (0, -12), (6, 10), (6, -10), (-6, 10), (-6, -10))
"""Where a label may stand from its point, in pixels, best first."""


@dataclass(frozen=True)
class Overlay:
    """What is drawn on a plan beside the works, by instrument."""

    tones: Mapping[str, str] = field(default_factory=dict)
    values: Mapping[str, str] = field(default_factory=dict)
    links: Mapping[str, str] = field(default_factory=dict)
    vectors: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """Horizontal movement along x and y, in metres."""
    stopped: Set[str] = frozenset()
    """Wells whose meters read no flow."""
    contours: list[Mark] = field(default_factory=list)
    backdrop: Backdrop | None = None
    """Placed in metres."""


def extent(site: Site) -> tuple[float, float, float, float]:
    """Left, bottom, right and top of everything on the site, with a margin, in metres."""
    points = [(source.x, source.y) for source in site.measured.values()]
    points += [(x, y) for zone in site.zones for x, y in zone.shape.exterior.coords]
    points += [pile for work in site.works for pile in work.at or ()]
    corners = np.array(points or [(0.0, 0.0)], dtype=float)
    low, high = corners.min(axis=0), corners.max(axis=0)
    margin = max(0.1 * (high - low).max(), 5.0)
    return low[0] - margin, low[1] - margin, high[0] + margin, high[1] + margin


def running_wells(site: Site, moment: datetime, overlay: Overlay) -> set[str]:
    on = (k for k in site.works if k.begins <= moment and (k.finishes is None or moment < k.finishes))
    return {name for work in on for name in work.wells or () if name not in overlay.stopped}


def plan_chart(site: Site, moment: datetime, overlay: Overlay, w: Wording, width: int = 700) -> Chart:
    """`width` is the number of pixels for which the labels are spaced."""
    size = w.size("length")
    left, bottom, right, top = np.array(extent(site)) / size
    places = {name: np.array([source.x, source.y]) / size for name, source in site.measured.items()}
    marks = [*_sectors(site, moment, w), *overlay.contours]
    piles = [pile for work in site.works if work.begins <= moment for pile in work.at or ()]
    east, north = np.reshape(piles, (-1, 2)).T / size
    marks.append(Mark("points", east, north, GREY, w("Piles"), 2.5))
    marks += _vectors(places, overlay.vectors, 0.08 * (right - left), w)
    running, wells = running_wells(site, moment, overlay), [well.name for well in site.wells]
    for on, label in ((True, w("Well on")), (False, w("Well off"))):
        style = Mark("points", [], [], BLUE, label, 12, marker="diamond", hollow=not on)
        marks.append(_points({n: places[n] for n in wells if (n in running) == on}, overlay, style))
    troubled = {
        n: at for n, at in places.items() if n not in wells or overlay.tones.get(n) in ("amber", "red")
    }
    marks += status_marks(troubled, overlay, w)
    urgent = sorted(
        places,
        key=lambda n: (SEVERITY.index(overlay.tones.get(n, "good")), n not in overlay.values, n in wells),
    )
    texts = {n: f"{n} {overlay.values.get(n, '')}".strip() for n in urgent[:_MOST_LABELS]}
    scale = min(width / (right - left), _TALLEST / (top - bottom))
    unit = w.unit("length")
    x, y = spanning(f"x ({unit})", [left, right], pad=0), spanning(f"y ({unit})", [bottom, top], pad=0)
    # A label keeps off the side to which its instrument's arrow points.
    arrows = {
        f"\n{n}": places[n] + 14 / scale * np.array(v) / (np.hypot(*v) or 1)
        for n, v in overlay.vectors.items()
    }
    marks += name_marks(texts, places | arrows, np.full(2, scale), marks, x)
    aspect = float(np.clip((top - bottom) / (right - left), 0.4, 0.68))
    backdrop = overlay.backdrop and overlay.backdrop.in_unit(size)
    return Chart(w("Plan on {date}", date=w.date(moment)), x, y, marks, aspect, True, backdrop)


def status_marks(places: Mapping[str, Array], overlay: Overlay, w: Wording) -> list[Mark]:
    """Each instrument in the shape and the colour of its status."""
    styles = {
        "": Mark(
            "points",
            [],
            [],
            INK,
            w("No limit") if overlay.tones else w("Instrument"),
            7,
            hollow=bool(overlay.tones),
        ),
        "good": Mark("points", [], [], TONES["good"], w("Within limits"), 9),
        "quiet": Mark("points", [], [], INK, w("No recent reading"), 11, marker="x"),
        "amber": Mark("points", [], [], TONES["amber"], w("Warning"), 13, marker="triangle"),
        "red": Mark("points", [], [], TONES["red"], w("Alarm"), 12, marker="square"),
    }
    return [
        _points(
            {name: at for name, at in places.items() if overlay.tones.get(name, "") == tone}, overlay, style
        )
        for tone, style in styles.items()
    ]


def _points(places: Mapping[str, Array], overlay: Overlay, style: Mark) -> Mark:
    x, y = np.reshape(list(places.values()), (-1, 2)).T
    texts = [f"{name} {overlay.values.get(name, '')}".strip() for name in places]
    return replace(style, x=x, y=y, texts=texts, links=[overlay.links.get(name, "") for name in places])


def _sectors(site: Site, moment: datetime, w: Wording) -> list[Mark]:
    size, marks = w.size("length"), []
    sources = shapely.MultiPoint([(source.x, source.y) for source in site.measured.values()] or [(0, 0)])
    deepest = max((work.to_depth or 0 for work in site.works), default=0) or 1
    dug = [cell for cell in cells_of(site) if any(change.depth for change in cell.changes)]
    for cell in dug:
        depth = float(cell.depth_at(np.array([moment.timestamp()]))[0])
        # Triangles, since a sector that others have cut may have holes.
        parts = [p for whole in shapely.get_parts(cell.shape) for p in _without_holes(whole)]
        for part in parts if depth > 1e-3 else ():
            x, y = np.array(part.exterior.coords).T / size
            marks.append(
                Mark("area", x, y, EARTH, w("Dug (darker is deeper)"), opacity=0.1 + 0.35 * depth / deepest)
            )
        text = cell.zones[-1] + (f" −{w.amount(depth, 'length')}" if depth > 1e-3 else "")
        (east, north), right, up = _quietest_corner(cell.shape, sources)
        label = Mark(
            "text",
            [east / size],
            [north / size],
            "#6d5126",
            size=11,
            texts=[text],
            offset=(3 * right, 8 * up),
        )
        marks.append(replace(label, align=_ALIGN[right]))
    outlines = joined(
        np.array(ring.coords) / size for zone in site.zones for ring in shapely.get_rings(zone.shape)
    )
    return [*marks, Mark("line", *outlines, EARTH, size=1.3)]


def _quietest_corner(
    shape: shapely.Polygon | shapely.MultiPolygon, sources: shapely.MultiPoint
) -> tuple[Array, int, int]:
    """The corner furthest from any instrument, and which way the sector lies from it: right, and up."""
    left, bottom, right, top = shape.bounds
    corners = [
        (shapely.get_coordinates(shapely.shortest_line(shape, shapely.Point(x, y)))[0], inward, upward)
        for x, inward in ((left, 1), (right, -1))
        for y, upward in ((top, -1), (bottom, 1))
    ]
    return max(
        corners,
        key=lambda corner: sources.distance(
            shapely.Point(corner[0] + np.multiply(corner[1:], ((right - left) / 6, 0)))
        ),
    )


def _without_holes(polygon: shapely.Polygon) -> list[shapely.Polygon]:
    if not polygon.interiors:
        return [polygon]
    return list(shapely.get_parts(shapely.constrained_delaunay_triangles(polygon)))


def _vectors(
    places: Mapping[str, Array], vectors: Mapping[str, tuple[float, float]], reach: float, w: Wording
) -> list[Mark]:
    longest = max((float(np.hypot(*vector)) for vector in vectors.values()), default=0.0)
    arrows = []
    for name, vector in vectors.items() if longest > 0 else ():
        shaft = complex(*vector) / longest * reach
        head = [shaft * (1 - 0.3 * np.exp(turn * 1j)) for turn in (0.45, -0.45)]
        path = np.array([0, shaft, head[0], shaft, head[1]])
        arrows.append(places[name] + np.column_stack([path.real, path.imag]))
    label = w("Horizontal movement (longest {amount})", amount=w.amount(round(longest, 4), "movement"))
    return [Mark("line", *joined(arrows), PURPLE, label, 2)]


def name_marks(
    texts: Mapping[str, str], places: Mapping[str, Array], pixels: Array, drawn: list[Mark], x: Axis
) -> list[Mark]:
    """Labels beside their points, clear of the text already `drawn`. One that finds no place is left out.

    `texts` has the most urgent first. `pixels` is how many of them one unit of each axis takes.
    """

    def room(place: Array, text: str, offset: tuple[float, float], align: str) -> shapely.Polygon:
        (at, y), length = place * pixels + offset, _LETTER * len(text)
        left = at - length * {"left": 0, "center": 0.5, "right": 1}[align]
        return shapely.box(float(left), float(y - 5), float(left + length), float(y + 5))

    taken: list[shapely.Geometry] = [
        shapely.box(*(place * pixels - 4), *(place * pixels + 4)) for place in places.values()
    ]
    taken += [
        shapely.LineString([(edge * pixels[0], -1e12), (edge * pixels[0], 1e12)]) for edge in (x.start, x.end)
    ]
    for mark in (mark for mark in drawn if mark.kind == "text"):
        taken += [
            room(np.array(at), text, mark.offset, mark.align)
            for *at, text in zip(mark.x, mark.y, mark.texts, strict=True)
        ]
    chosen: dict[tuple[int, int], list[str]] = {offset: [] for offset in _PLACES}
    for rank, (name, text) in enumerate(texts.items()):
        rooms = {offset: room(places[name], text, offset, _ALIGN[np.sign(offset[0])]) for offset in _PLACES}
        others = np.array(taken, dtype=object)
        clashes = {offset: shapely.intersects(box, others).sum() for offset, box in rooms.items()}
        best = min(_PLACES, key=clashes.__getitem__)
        if not clashes[best] or rank == 0:
            taken.append(rooms[best])
            chosen[best].append(name)
    marks = []
    for offset, names in chosen.items():
        xs, ys = np.reshape([places[name] for name in names], (-1, 2)).T
        words = [texts[name] for name in names]
        marks.append(
            Mark("text", xs, ys, size=11, texts=words, align=_ALIGN[np.sign(offset[0])], offset=offset)
        )
    return marks
