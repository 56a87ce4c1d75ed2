"""The floor of a pit against shear: undrained clay that flows in under the weight of the ground beside it."""

from collections.abc import Iterator

import numpy as np

from models.checks.calculation import Ask, Calculation
from models.checks.pits import Pit
from models.classical.stability import FAILURE_REACH, basal_bearing_factor, safety
from models.ground import THIN, layer_index
from models.statement import Statement, statement


def basal_failure(ask: Ask, pit: Pit, time: float) -> Iterator[Calculation]:
    """Of the worst sector that has clay within reach of the failure."""
    floors, reliefs = pit.state(time)
    by_layer = {layer_index(ask.site.layers, floors[i]): i for i in np.argsort(reliefs) if floors[i] > 0}
    sectors = [_under_sector(ask, pit, time, float(floors[i]), float(reliefs[i])) for i in by_layer.values()]
    if any(sectors):
        yield from min(filter(None, sectors), key=lambda found: found[0].factor or 0)
    elif by_layer:
        yield from _unchecked(ask, pit, float(floors.max()))


def keeps_above(depth: float) -> Statement:
    return statement(
        "failure_narrower_than_pit",
        "The worst failure is narrower than the pit: it keeps above the stronger ground at {depth} m.",
        depth=f"{depth:g}",
    )


def _deepest_failure(ask: Ask, pit: Pit, floor: float) -> float:
    return min(floor + FAILURE_REACH * pit.sides[0], ask.site.layers[-1].bottom)


def _unchecked(ask: Ask, pit: Pit, floor: float) -> Iterator[Calculation]:
    """Clay that is described by its drained strength alone must not pass for sand."""
    wet, deepest = max(floor, ask.site.groundwater.saturated_from), _deepest_failure(ask, pit, floor)
    if tight := [layer.name for layer in ask.strata(wet, deepest)[1] if not layer.is_permeable]:
        note = statement(
            "basal_failure_unchecked",
            "Basal failure is not checked: {layers} cannot drain as the pit is dug, and it needs their cu.",
            layers=", ".join(tight),
        )
        yield Calculation("basal_failure", {"floor": floor}, notes=(note,))


def _failure_depths(ask: Ask, pit: Pit, floor: float) -> list[float]:
    """0.7·B under the floor or the rigid base, and each face above that which the wall does not pass."""
    faces = ask.faces_under_clay(floor, _deepest_failure(ask, pit, floor))
    toe = pit.wall.depth if pit.wall else 0
    return [face for face in faces if face >= toe - THIN or face == faces[-1]]


def _under_sector(ask: Ask, pit: Pit, time: float, floor: float, relief: float) -> list[Calculation]:
    """A narrower failure keeps above a strong layer, which the mean over the whole width would credit.

    It also feels the whole of a load at the edge of the pit, which a wide one would spread.
    """
    if not (bottoms := _failure_depths(ask, pit, floor)):
        return []
    (width, length), standing = pit.sides, ask.site.groundwater.initial_pore_pressure(0)
    widths = [*((bottom - floor) / FAILURE_REACH for bottom in bottoms[:-1]), width]
    surcharges = [ask.surcharge(pit, time, FAILURE_REACH * b) + standing for b in widths]
    strengths = [ask.mean_strength(max(floor - 2.5 * b, 0), z) for b, z in zip(widths, bottoms, strict=True)]
    ask.done()
    bearings = [basal_bearing_factor(floor, b, length * b / width) for b in widths]
    factors = safety(np.multiply(bearings, strengths), relief + np.array(surcharges))
    worst = int(np.flatnonzero(factors == factors.min())[-1])
    strength, under = strengths[worst], ask.mean_strength(floor, bottoms[worst])
    loads = {"relief": relief, "surcharge": surcharges[worst]}
    sides = {"width": widths[worst], "length": length * widths[worst] / width}
    inputs = {"floor": floor} | sides | {"strength": strength} | loads
    stronger = statement(
        "strength_above_floor",
        "The mean strength owes much to the ground above the floor. Under the floor it is {share} % of that.",
        share=f"{100 * under / max(strength, 1):.0f}",
    )
    notes = (stronger,) * (under < 0.8 * strength) + (keeps_above(bottoms[worst]),) * (widths[worst] < width)
    results = {"bearing_factor": bearings[worst]}
    found = [Calculation("basal_failure", inputs, results, float(factors[worst]), notes=notes)]
    if (first := ask.site.layers[layer_index(ask.site.layers, floor)].cu) is not None:
        factor = float(safety(5.7 * first, relief + surcharges[worst]))
        found.append(Calculation("basal_bearing", {"strength": first} | loads, {}, factor))
    return found
