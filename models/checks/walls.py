"""Earth pressure on walls, and their stability. The water outside a pit keeps its initial pressure."""

import math
from collections.abc import Iterator

import numpy as np

from models.arrays import Array
from models.checks.calculation import Ask, Calculation
from models.checks.pits import Pit
from models.classical import earth_pressure as pressure
from models.classical.sideways import hoop_stiffness
from models.classical.stability import passive_toe_thrust, safety, skempton_bearing_factor, toe_resistance
from models.site import Site
from models.statement import statement
from models.structures import Wall
from models.units import WATER_UNIT_WEIGHT


def _active(ask: Ask, surcharge: float, top: float, bottom: float) -> tuple[Array, Array]:
    """Depths and total active pressures, with a point wherever tension begins. Tension counts as nothing."""
    depths, layers = ask.profile(top, bottom)
    water = ask.water(depths)
    active = pressure.active_pressure(ask.total(depths) - water + surcharge, *ask.strengths(layers)) + water
    cross = np.flatnonzero((active[:-1] * active[1:] < 0) & (np.diff(depths) > 0))
    zeros = depths[cross] - active[cross] * np.diff(depths)[cross] / np.diff(active)[cross]
    return np.insert(depths, cross + 1, zeros), np.maximum(np.insert(active, cross + 1, 0), 0)


def _mean_active(ask: Ask, surcharge: float, top: float, bottom: float) -> float:
    return pressure.resultant(*_active(ask, surcharge, top, bottom))[0] / (bottom - top)


def earth_pressure(ask: Ask, pit: Pit, time: float) -> Iterator[Calculation]:
    if (floor := pit.floor(time)) <= 0:
        return
    surcharge = ask.surcharge(pit, time)
    depths, active = _active(ask, surcharge, 0, floor)
    thrust = pressure.resultant(depths, active)[0]
    results = {
        "thrust": thrust,
        "redistributed": _mean_active(ask, surcharge, max(floor - pit.sides[0], 0), floor),
        "strut_pressure": pressure.strut_envelope(thrust, floor),
    }
    inputs = {"floor": floor, "surcharge": surcharge}
    table = {"depth": depths, "total": ask.total(depths), "water": ask.water(depths), "active": active}
    yield Calculation("earth_pressure", inputs, results, table=table)


def at_rest(ask: Ask) -> Iterator[Calculation]:
    """On the final lining. The water is hydrostatic where that is worse, since pumping may one day stop."""
    (surcharge,), pit = ask.keys("", "surcharge"), ask.pit()
    depths, layers = ask.profile(0, pit.deepest[0])
    total, table = ask.total(depths), ask.site.groundwater.water_table or 0.0
    water = np.maximum(ask.water(depths), (depths - table) * WATER_UNIT_WEIGHT)
    lining = pressure.at_rest_pressure(total + surcharge, water, ask.each(layers, "K0"))
    columns = {"depth": depths, "total": total, "water": water, "at_rest": lining}
    yield Calculation("at_rest", {"surcharge": surcharge}, {"at_rest": lining.max()}, table=columns)
    if pit.radius and pit.wall:
        radius = pit.radius + ask.thickness(pit.wall) / 2
        hoop = ask.need(hoop_stiffness(pit.wall) or None, f"{pit.wall.name}.E")
        closing = {"closing": pressure.ring_shortening(lining, radius, hoop).max()}
        yield Calculation("ring", {"at_rest": lining.max(), "radius": radius, "hoop": hoop}, closing)


def basement_wall(ask: Ask) -> Iterator[Calculation]:
    surcharge, width, phi = ask.keys("basement_wall", "surcharge", "strip_width", "phi")
    (seismic, ductility), height = ask.keys("earthquake", "coefficient", "ductility"), ask.pit().deepest[0]
    (depths, layers), (faces, strata) = ask.profile(0, height), ask.strata(0, height)
    water, wedge = ask.water(depths), pressure.wedge_weight(faces, ask.each(strata, "unit_weight"), phi)
    soil = np.r_[0, np.cumsum(np.diff(ask.total(depths) - water) * ask.each(layers, "K0")[1:])]
    shaking = wedge * seismic / ductility / height
    total = soil + water + pressure.strip_surcharge(surcharge, width, depths) + shaking
    inputs = {"floor": height, "surcharge": surcharge, "strip_width": width, "phi": phi}
    once = np.unique(depths, return_index=True)[1]
    yield Calculation(
        "basement_wall",
        inputs | {"seismic": seismic, "ductility": ductility},
        {"wedge": wedge, "wall_pressure": total.max()},
        table={"depth": depths[once], "wall_pressure": total[once]},
    )


def _supports_in_place(site: Site, wall: Wall, time: float) -> list[float]:
    """Their depths. One is out from when its removal begins."""
    names: set[str] = set()
    for work in sorted(site.works, key=lambda work: work.kind):
        if work.kind == "install" and (work.finishes or work.begins).timestamp() <= time:
            names |= set(work.supports or ())
        elif work.kind == "remove" and work.begins.timestamp() <= time:
            names -= set(work.supports or ())
    return [support.depth for support in site.supports if support.wall == wall.name and support.name in names]


def toe_kick_out(ask: Ask, pit: Pit, time: float) -> Iterator[Calculation]:
    """About the lowest support in place."""
    if (floor := pit.floor(time)) <= 0:
        return
    site, wall = ask.site, ask.wall(pit)
    if wall.depth <= floor + 1e-6:
        note = statement("toe_dug_out", "The floor is at or below the toe of the wall, so nothing holds it.")
        yield Calculation("toe_kick_out", {"floor": floor, "embedment": 0.0}, {}, 0.0, notes=(note,))
        return
    if any(support.wall == wall.name for support in site.supports):
        if not (depths := _supports_in_place(site, wall, time)):
            note = statement(
                "cantilever_unchecked", "No support is in place, and a cantilever is not checked."
            )
            yield Calculation("toe_kick_out", {"floor": floor}, notes=(note,))
            return
        support = min(max(depths), floor)
    else:
        above = ask.need(site.checks.support_above_floor, "supports | checks.support_above_floor")
        support = 0.0 if math.isnan(above) else max(floor - above, 0)
    moment = ask.need(wall.moment_capacity, f"{wall.name}.moment_capacity")
    faces, layers = ask.strata(floor, wall.depth)
    strength, weight = ask.strengths(layers)[0], ask.each(layers, "unit_weight")
    # The mean above the floor alone would understate the load on a wall whose toe is deep.
    surcharge, spans = (
        ask.surcharge(pit, time),
        ((max(floor - pit.sides[0], 0), floor), (support, wall.depth)),
    )
    even = max(_mean_active(ask, surcharge, *span) for span in spans)
    (arc, heavy), free = toe_resistance(faces - support, strength, weight), wall.depth - support
    inputs = {"floor": floor, "free_toe": free, "redistributed": even, "wall_moment": moment}
    factor = float(safety(arc + heavy + moment, even * free**2 / 2))
    yield Calculation("toe_kick_out", inputs, {"arc_moment": arc, "weight_moment": heavy}, factor)
    if all(layer.cu for layer in layers):
        yield _passive_toe(ask, surcharge, floor, support, wall.depth, moment)


def _passive_toe(
    ask: Ask, surcharge: float, floor: float, support: float, toe: float, moment: float
) -> Calculation:
    """The wall below its lowest support, with water in the pit up to the floor at most."""
    thrust, about_ground = pressure.resultant(*_active(ask, surcharge, support, toe))
    outer, embedment = about_ground - thrust * support, toe - floor
    wet = min(embedment, float(ask.water(np.array([toe]))[0]) / WATER_UNIT_WEIGHT)
    inner = WATER_UNIT_WEIGHT * wet**2 / 2 * (toe - wet / 3 - support)
    strength, weight = ask.mean_strength(floor, toe), ask.mean_unit_weight(floor, toe)
    passive = passive_toe_thrust(embedment, strength, weight, WATER_UNIT_WEIGHT * wet / 2)
    arm = floor + embedment / 2 - support
    inputs = {"embedment": embedment, "strength": strength, "unit_weight": weight}
    results = {"passive": passive, "outer_moment": outer, "inner_moment": inner}
    factor = float(safety(passive * arm, outer - inner - moment))
    return Calculation("toe_passive", inputs | {"arm": arm, "wall_moment": moment}, results, factor)


def retaining_wall(ask: Ask) -> Iterator[Calculation]:
    """A free-standing L with its base towards the front, and level, drained fill behind."""
    keys = ("height", "length", "base", "thickness", "concrete", "fill", "phi", "surcharge", "cover")
    height, length, base, thick, concrete, fill, phi, surcharge, cover = ask.keys("retaining_wall", *keys)
    strength, kp = ask.mean_strength(height, height + base), float(pressure.passive_coefficient(phi))
    ends = np.array([0, height])
    active, about_top = pressure.resultant(ends, (surcharge + fill * ends) / kp)
    passive, toe = kp * fill * cover**2 / 2, base - thick
    weights = concrete * thick * np.array([height, toe])
    restoring = float(weights @ [base - thick / 2, toe / 2]) + passive * (thick + cover / 3)
    toppling, vertical = active * height - about_top, float(weights.sum())
    inputs = {"wall_height": height, "unit_weight": fill, "phi": phi, "surcharge": surcharge, "cover": cover}
    moments = {"restoring": restoring, "toppling": toppling, "from_toe": (restoring - toppling) / vertical}
    thrusts, ground = {"thrust": active, "passive": passive}, {"strength": strength, "width": base}
    yield Calculation("wall_overturning", inputs, thrusts | moments, restoring / toppling)
    sliding = float(safety(2 / 3 * strength * base, active - passive))
    yield Calculation("wall_sliding", ground | thrusts, {}, sliding)
    factor = skempton_bearing_factor(cover + thick, base, length)
    capacity, off = strength * factor + fill * (cover + thick), abs(base / 2 - moments["from_toe"])
    inputs = ground | {"floor": cover + thick, "vertical": vertical, "eccentricity": off}
    results = {"bearing_factor": factor, "capacity": capacity}
    if off > base / 6:
        note = statement("outside_middle_third", "The resultant is outside the middle third: the base lifts.")
        yield Calculation("wall_bearing", inputs, results, 0.0, notes=(note,))
    else:
        greatest = vertical / base * (1 + 6 * off / base)
        yield Calculation("wall_bearing", inputs, results | {"greatest": greatest}, capacity / greatest)
