"""The floor of a pit against water, at one time and one drawdown."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from models.checks.calculation import Ask, Calculation
from models.checks.pits import Pit
from models.checks.seal import SEALING, seal_under
from models.classical import stability
from models.classical.earth_pressure import resultant
from models.classical.stability import safety
from models.ground import THIN, Layer, top_of
from models.site import Site
from models.statement import statement
from models.units import WATER_UNIT_WEIGHT

_NARROW = 4
"""In a pit less than so many embedments wide, the flows round its two walls crowd each other."""


def confined_layers(site: Site) -> list[Layer]:
    """The permeable layers that lie under tighter ground. A drained base is one, whose head never falls."""
    layers, water = site.layers, site.groundwater
    if water.base == "drained" and not layers[-1].is_permeable:
        base = {"name": "groundwater.base", "bottom": layers[-1].bottom + THIN, "permeable": True}
        layers += (layers[-1].model_copy(update=base),)

    def k(layer: Layer, direction: int) -> float:
        return layer.permeabilities[direction] if layer.bottom > water.saturated_from else 0.0

    return [
        layer
        for above, layer in pairwise(layers)
        if layer.is_permeable
        and k(layer, 0)
        and (not above.is_permeable or SEALING * k(above, 1) <= k(layer, 0))
    ]


def initial_level(site: Site, layer: Layer) -> float:
    """The depth of the water that presses on its roof: the highest that the site gives in the layer."""
    water, roof = site.groundwater, top_of(site.layers, layer)
    measured = (depth for depth, _ in water.pore_pressures if roof < depth <= layer.bottom)
    return min(water.initial_water_depth(depth) for depth in (roof, *measured))


def _head(site: Site, layer: Layer, depth: float, drawdown: float) -> float:
    """The pressure head at a depth in the layer. An aquifer has one level throughout."""
    level = initial_level(site, layer) if layer.is_permeable else site.groundwater.initial_water_depth(depth)
    return max(depth - level - drawdown, 0.0)


def uplift(ask: Ask, pit: Pit, layer: Layer, time: float, drawdown: float) -> Iterator[Calculation]:
    """Of the lightest sector that still covers the layer. Shear on the plug's sides is not counted."""
    (floors, reliefs), roof = pit.state(time), top_of(ask.site.layers, layer)
    covered = (floors > 0) & (floors < roof - THIN)
    if covered.any():
        worst = int(np.argmax(np.where(covered, reliefs, -np.inf)))
        yield _plug(ask, layer, float(floors[worst]), float(reliefs[worst]), drawdown)


def breaking_in(ask: Ask, layer: Layer, drawdown: float) -> Iterator[Calculation]:
    """Uplift as the last of the plug is dug out."""
    roof = top_of(ask.site.layers, layer)
    note = statement(
        "dug_into_confined",
        "The digging reaches this layer. Unless its water is first lowered to its roof, the floor bursts "
        "on the way.",
    )
    yield replace(_plug(ask, layer, roof, float(ask.soil_weight(roof)), drawdown), notes=(note,))


def _plug(ask: Ask, layer: Layer, floor: float, relief: float, drawdown: float) -> Calculation:
    site, roof = ask.site, top_of(ask.site.layers, layer)
    faces = ask.strata(0, roof)[0]
    above, minimum = ask.soil_weight(faces), site.checks.minimum("uplift") or 1
    water, initial = (WATER_UNIT_WEIGHT * _head(site, layer, roof, fall) for fall in (drawdown, 0))
    weight = max(above[-1] - relief, 0)
    needed = max(initial - weight / minimum, 0) / WATER_UNIT_WEIGHT
    results = {"unpumped": float(safety(weight, initial)), "needed_drawdown": needed}
    if needed:
        results["needed_level"] = initial_level(site, layer) + needed
    results["deepest_dry"] = float(np.interp(above[-1] - minimum * initial, above, faces))
    inputs = {
        "floor": floor,
        "plug": roof - floor,
        "plug_weight": weight,
        "drawdown": drawdown,
        "water": water,
    }
    return Calculation("uplift", inputs, results, float(safety(weight, water)))


def _gradient(check: str, inputs: dict[str, float], unit_weight: float, gradient: float) -> Calculation:
    critical = stability.critical_gradient(unit_weight)
    results = {"gradient": gradient, "critical": critical}
    factor = float(safety(critical, gradient))
    return Calculation(check, inputs | {"unit_weight": unit_weight}, results, factor)


def piping(ask: Ask, pit: Pit, layer: Layer, time: float, drawdown: float) -> Iterator[Calculation]:
    """Of a floor in the layer, by the head outside the wall. With no wall below it, it takes a flow net."""
    site, floors = ask.site, pit.state(time)[0]
    within = (floors >= top_of(site.layers, layer) - THIN) & (floors < layer.bottom - THIN)
    floor = float(floors[within].max(initial=0))
    if floor <= 0 or not _head(site, layer, floor, min(drawdown, 0)):
        return
    head = _head(site, layer, floor, drawdown)
    inputs = {"floor": floor, "drawdown": drawdown, "head": head}
    if pit.wall is not None and pit.wall.depth > floor + THIN:
        free = _beside_wall(ask, pit, layer, inputs | {"embedment": pit.wall.depth - floor})
        yield _unless_sealed(ask, pit, free)
        return
    gradient = 0.0
    if head > 0:
        drops, cell = ask.keys("flow_net", "drops", "exit_cell")
        inputs |= {"drops": drops, "exit_cell": cell}
        gradient = stability.net_exit_gradient(head, drops, cell)
    yield _gradient("piping_net", inputs, float(ask.each([layer], "unit_weight")[0]), gradient)


def _beside_wall(ask: Ask, pit: Pit, layer: Layer, inputs: dict[str, float]) -> Calculation:
    """The formula is for one wall in deep, uniform ground. The first layer that is unlike the floor's tells.

    One that is much more permeable brings the whole head to its roof, so the gradient is at least h/l.
    """
    floor, head, embedment = inputs["floor"], inputs["head"], inputs["embedment"]
    gradient, note = stability.wall_exit_gradient(head, embedment), None
    confined = confined_layers(ask.site)
    below = (other for other in ask.site.layers if other.bottom > layer.bottom)
    unlike = next((other for other in below if other in confined or not other.is_permeable), layer)
    path = top_of(ask.site.layers, unlike) - floor
    if unlike.is_permeable and 0 < path < np.pi * embedment:
        gradient = head / path
        note = statement(
            "piping_over_aquifer",
            '"{layer}" is much more permeable, and brings the whole head to {path} m under the floor. The '
            "gradient is taken over that length.",
            layer=unlike.name,
            path=f"{path:.3g}",
        )
    elif 0 < path < embedment:
        note = statement(
            "piping_cut_off",
            'The wall reaches into "{layer}". If it is sealed there, less water flows than this takes.',
            layer=unlike.name,
        )
    elif pit.sides[0] < _NARROW * embedment:
        note = statement(
            "piping_narrow_pit",
            "The pit is narrow beside the embedment of its wall, so the true gradient is steeper than this "
            "and the factor lower. Check it by a flow net or the section engine.",
        )
    one = _gradient("piping", inputs, ask.mean_unit_weight(floor, floor + embedment), gradient)
    return replace(one, notes=(note,)) if note and head > 0 else one


def _unless_sealed(ask: Ask, pit: Pit, free: Calculation) -> Calculation:
    """A wall keyed into clay cuts the floor off from its own layer's water, and leaves it that of the toe."""
    floor, drawdown = free.inputs["floor"], free.inputs["drawdown"]
    if (seal := seal_under(ask, pit, floor)) is None:
        return free
    toe = ask.wall(pit).depth
    # A fall that was measured in the floor's layer says nothing of the toe's.
    head = max(_head(ask.site, seal.at_toe, toe, min(drawdown, 0)) - (toe - floor), 0)
    gradient = head / seal.path + seal.leak * max(head, free.inputs["head"])
    if gradient >= free.results["gradient"]:
        return free
    note = statement(
        "piping_sealed",
        'The wall is keyed into "{layer}". The gradient is that of the head at its toe, through the layers '
        "in series, with the wall's own leakage. An open joint would undo this, and the clay's uplift is "
        "checked apart.",
        layer=seal.clay.name,
    )
    inputs = {"floor": floor, "drawdown": drawdown, "head": head, "path": seal.path}
    weight = ask.mean_unit_weight(floor, top_of(ask.site.layers, seal.clay))
    return replace(_gradient("piping", inputs, weight, gradient), notes=(note,))


def quick_condition(ask: Ask, pit: Pit, layer: Layer, time: float, drawdown: float) -> Iterator[Calculation]:
    """By the mean gradient: round the wall of a floor in the layer, or else up from the first one below."""
    site, floor = ask.site, pit.floor(time)
    under = [other for other in confined_layers(site) if top_of(site.layers, other) > floor + THIN]
    if floor > 0 and under[:1] == [layer]:
        path = top_of(site.layers, layer) - floor
        head = max(_head(site, layer, floor + path, drawdown) - path, 0)
        inputs = {"floor": floor, "drawdown": drawdown, "head": head, "path": path}
        # What is built on the floor counts with the plug's weight.
        floors, reliefs = pit.state(time)
        weight = float(ask.soil_weight(floor + path)) - reliefs[floors == floor].max()
        yield _gradient("quick_condition", inputs, weight / path, head / path)
    for one in piping(ask, pit, layer, time, drawdown):
        inputs, gradient = dict(one.inputs), one.results["gradient"]
        if "embedment" in inputs:
            inputs["path"] = 2 * inputs.pop("embedment")
            gradient = inputs["head"] / inputs["path"]
        elif "drops" in inputs:
            inputs["path"] = inputs.pop("drops") * inputs.pop("exit_cell")
        quick = _gradient("quick_condition", inputs, inputs["unit_weight"], gradient)
        yield replace(quick, notes=tuple(note for note in one.notes if note.code == "piping_sealed"))


def flotation(ask: Ask, pit: Pit, layer: Layer, time: float, drawdown: float) -> Iterator[Calculation]:
    """Of the sealed structure, out to the outer face of its wall."""
    site, depth, given = ask.site, pit.deepest[0], ask.site.checks.flotation
    if not _head(site, layer, depth, min(drawdown, 0)) or (given.sealed and time < given.sealed.timestamp()):
        return
    own, friction = ask.keys("flotation", "weight", "adhesion")
    ask.need(0.0 if given.sealed else None, "checks.flotation.sealed")
    side, thickness = (pit.wall.depth, ask.thickness(pit.wall)) if pit.wall else (depth, 0.0)
    depths = ask.profile(0, side)[0]
    effective = ask.total(depths) - ask.water(depths)
    ask.done()
    outline = pit.shape.buffer(thickness, join_style="mitre")
    area = np.pi * given.base_diameter**2 / 4 if given.base_diameter else outline.area
    adhesion, sides = friction * resultant(depths, effective)[0] / side, outline.length * side
    weight, water = own + pit.weight(time), WATER_UNIT_WEIGHT * _head(site, layer, depth, drawdown)
    inputs = {"weight": weight, "drawdown": drawdown, "water": water, "area": area}
    held = {"friction": friction, "side": side, "side_area": sides}
    factor = float(safety(weight + adhesion * sides, water * area))
    smaller = statement(
        "base_smaller_than_outline",
        "The base_diameter gives less area than the wall's outer face, with which the factor is {factor}.",
        factor=f"{factor * area / outline.area:.2f}",
    )
    notes = (smaller,) * bool(area < 0.99 * outline.area and water > 0)
    yield Calculation("flotation", inputs | held, {"adhesion": adhesion}, factor, notes=notes)
    yield Calculation("flotation_seismic", inputs, {}, float(safety(weight, water * area)))
