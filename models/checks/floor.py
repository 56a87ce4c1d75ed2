"""The floor of a pit against water and against shear, at one time and one drawdown."""

from collections.abc import Iterator

import numpy as np

from models.checks.calculation import Ask, Calculation
from models.checks.pits import Pit
from models.classical import stability
from models.classical.earth_pressure import resultant
from models.classical.stability import safety
from models.ground import Layer, top_of
from models.site import Site
from models.statement import statement
from models.units import WATER_UNIT_WEIGHT

_SEALING = 10
"""A layer so many times less permeable than the one below it can be lifted."""
_THIN = 1e-6


def confined_layers(site: Site) -> list[Layer]:
    """The permeable layers that lie under tighter ground."""

    def k(layer: Layer) -> float:
        return layer.permeabilities[1] if layer.bottom > site.groundwater.saturated_from else 0.0

    return [
        layer
        for above, layer in zip(site.layers, site.layers[1:], strict=False)
        if layer.is_permeable and k(layer) and (not above.is_permeable or _SEALING * k(above) <= k(layer))
    ]


def _head(site: Site, depth: float, drawdown: float) -> float:
    return max(depth - site.groundwater.initial_water_depth(depth) - drawdown, 0.0)


def uplift(ask: Ask, pit: Pit, layer: Layer, time: float, drawdown: float) -> Iterator[Calculation]:
    """Of the lightest sector that still covers the layer. Shear on the plug's sides is not counted."""
    site, (floors, reliefs) = ask.site, pit.state(time)
    roof = top_of(site.layers, layer)
    covered = (floors > 0) & (floors < roof - _THIN)
    if not covered.any():
        return
    worst, faces = int(np.argmax(np.where(covered, reliefs, -np.inf))), ask.strata(0, roof)[0]
    above, minimum = ask.soil_weight(faces), site.checks.minimum("uplift") or 1
    water, initial = (WATER_UNIT_WEIGHT * _head(site, roof, fall) for fall in (drawdown, 0))
    weight = above[-1] - reliefs[worst]
    needed = max(initial - weight / minimum, 0) / WATER_UNIT_WEIGHT
    results = {"unpumped": float(safety(weight, initial)), "needed_drawdown": needed}
    if needed:
        results["needed_level"] = site.groundwater.initial_water_depth(roof) + needed
    results["deepest_dry"] = float(np.interp(above[-1] - minimum * initial, above, faces))
    inputs = {"floor": floors[worst], "plug": roof - floors[worst], "plug_weight": weight}
    inputs |= {"drawdown": drawdown, "water": water}
    yield Calculation("uplift", inputs, results, float(safety(weight, water)))


def _gradient(check: str, inputs: dict[str, float], unit_weight: float, gradient: float) -> Calculation:
    critical = stability.critical_gradient(unit_weight)
    results = {"gradient": gradient, "critical": critical}
    factor = float(safety(critical, gradient))
    return Calculation(check, inputs | {"unit_weight": unit_weight}, results, factor)


def piping(ask: Ask, pit: Pit, layer: Layer, time: float, drawdown: float) -> Iterator[Calculation]:
    """Of a floor in the layer, by the head outside the wall. With no wall below it, it takes a flow net."""
    site, floors = ask.site, pit.state(time)[0]
    within = (floors >= top_of(site.layers, layer) - _THIN) & (floors < layer.bottom - _THIN)
    floor = float(floors[within].max(initial=0))
    if floor <= 0 or not _head(site, floor, min(drawdown, 0)):
        return
    head = _head(site, floor, drawdown)
    inputs = {"floor": floor, "drawdown": drawdown, "head": head}
    if pit.wall is not None and pit.wall.depth > floor + _THIN:
        embedment, weight = pit.wall.depth - floor, ask.mean_unit_weight(floor, pit.wall.depth)
        gradient = stability.wall_exit_gradient(head, embedment)
        yield _gradient("piping", inputs | {"embedment": embedment}, weight, gradient)
        return
    gradient = 0.0
    if head > 0:
        drops, cell = ask.keys("flow_net", "drops", "exit_cell")
        inputs |= {"drops": drops, "exit_cell": cell}
        gradient = stability.net_exit_gradient(head, drops, cell)
    yield _gradient("piping_net", inputs, float(ask.each([layer], "unit_weight")[0]), gradient)


def quick_condition(ask: Ask, pit: Pit, layer: Layer, time: float, drawdown: float) -> Iterator[Calculation]:
    """By the mean gradient: round the wall of a floor in the layer, or else up from the first one below."""
    site, floor = ask.site, pit.floor(time)
    under = [other for other in confined_layers(site) if top_of(site.layers, other) > floor + _THIN]
    if floor > 0 and under[:1] == [layer]:
        path = top_of(site.layers, layer) - floor
        head = max(_head(site, floor + path, drawdown) - path, 0)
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
        yield _gradient("quick_condition", inputs, inputs["unit_weight"], gradient)


def basal_failure(ask: Ask, pit: Pit, time: float) -> Iterator[Calculation]:
    """Only where there is clay within reach of the failure. The ground's base is rigid."""
    (floors, reliefs), (width, length) = pit.state(time), pit.sides
    worst = int(np.argmax(np.where(floors > 0, reliefs, -np.inf)))
    floor = float(floors[worst])
    bottom = min(floor + 0.7 * width, ask.site.layers[-1].bottom)
    below = ask.strata(floor, bottom)[1]
    if floor <= 0 or all(layer.phi and not layer.cu for layer in below):
        return
    (surcharge,), strength = ask.keys("", "surcharge"), ask.mean_strength(max(floor - 2.5 * width, 0), bottom)
    ask.done()
    loads = {"relief": float(reliefs[worst]), "surcharge": surcharge}
    inputs = {"floor": floor, "width": width, "length": length, "strength": strength} | loads
    driving, under = sum(loads.values()), ask.mean_strength(floor, bottom)
    stronger = statement(
        "strength_above_floor",
        "The mean strength owes much to the ground above the floor. Under the floor it is {share} % of that.",
        share=f"{100 * under / max(strength, 1):.0f}",
    )
    bearing = stability.basal_bearing_factor(floor, width, length)
    factor, notes = float(safety(bearing * strength, driving)), (stronger,) * (under < 0.8 * strength)
    yield Calculation("basal_failure", inputs, {"bearing_factor": bearing}, factor, notes=notes)
    if (first := below[0].cu) is not None:
        factor = float(safety(5.7 * first, driving))
        yield Calculation("basal_bearing", {"strength": first} | loads, {}, factor)


def flotation(ask: Ask, pit: Pit, time: float, drawdown: float) -> Iterator[Calculation]:
    """Of the sealed structure, out to the outer face of its wall."""
    site, depth, given = ask.site, pit.deepest[0], ask.site.checks.flotation
    if not _head(site, depth, min(drawdown, 0)) or (given.sealed and time < given.sealed.timestamp()):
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
    weight, water = own + pit.weight(time), WATER_UNIT_WEIGHT * _head(site, depth, drawdown)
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
