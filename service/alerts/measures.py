"""What each kind of trigger measures in the readings. No database and no clock."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
import pandas as pd

from models.arrays import Array
from models.instruments import Instrument
from models.limits import Side
from models.quantities import Quantity
from models.readings import seconds
from models.site import Site
from models.trigger_checks import watched
from models.triggers import BETWEEN_POINTS, Trigger
from models.units import DAY

SAME_SURVEY = 6 * 3600.0
"""Points read within this time of each other are compared as they stand, unless `window` says otherwise."""
_FLOORS = {Quantity.DRAWDOWN: 0.25, Quantity.DISCHARGE: 1e-4, Quantity.PROP_LOAD: 1e5}
_MOVEMENT_FLOOR = 0.005


@dataclass(frozen=True)
class Watch:
    """One thing that can have one open alert: a side of a trigger, at an instrument or between points."""

    subject: str
    instruments: tuple[str, ...]
    side: Side


def measure(site: Site, trigger: Trigger, readings: pd.DataFrame) -> dict[Watch, pd.DataFrame]:
    """For each watch, samples with `time` (s), `value`, `depth`, `points` (depths read) and `suspect`.

    Those of one instrument also have `top` and `bottom`, the least and the greatest depth read.

    `readings` are in the trigger's quantity, with `suspect`; the kind design needs `design` beside them,
    and band needs `median`, `low` and `high`. Sound samples come from sound readings alone, so a flagged
    reading can add a suspect sample and can never hide or spoil a sound one.
    """
    readings = readings.assign(time=seconds(readings["time"])).sort_values("time", kind="stable")
    if trigger.depths is not None:
        readings = readings[readings["depth"].between(*trigger.depths)]
    samples = _between_points if trigger.kind in BETWEEN_POINTS else _at_instruments
    flagged = readings[readings["suspect"]]
    found = {w: s.assign(suspect=False) for w, s in samples(site, trigger, readings[~readings["suspect"]])}
    for watch, every in samples(site, trigger, readings) if len(flagged) else ():
        times = flagged.loc[flagged["instrument"].isin(watch.instruments), "time"]
        suspect = every[every["time"].isin(times)].assign(suspect=True)
        found[watch] = pd.concat([found.get(watch), suspect]).sort_values(["time", "suspect"])
    return {watch: samples for watch, samples in found.items() if len(samples)}


def resistant_rate(time: Array, value: Array, window: float) -> Array:
    """The rate at each reading, by Tukey's resistant line: NaN until two thirds of a window have been read.

    It is the slope between the medians of the first and last thirds of the window, so a spike does not move
    it and readings close together cannot make it steep. Where the first third is empty, it reaches back to
    the readings before.
    """
    frame = pd.DataFrame({"time": time, "value": value}, index=pd.to_datetime(time, unit="s"))
    when, level = frame.rolling(pd.Timedelta(seconds=window / 3)).median().to_numpy().T
    first = np.searchsorted(time, time - 2 * window / 3, side="right") - 1
    span = np.where(first >= 0, when - when[first], np.nan)
    return np.asarray((level - level[first]) / span)


def trend_of(samples: pd.DataFrame, until: float) -> float | None:
    """The rate over the last day up to `until`, or over what there is; of sound samples if it ends on one."""
    known = samples[samples["time"] <= until].drop_duplicates("time")
    if len(known) and not known["suspect"].iat[-1]:
        known = known[~known["suspect"]]
    if len(known) < 2:
        return None
    time = known["time"].to_numpy()
    rate = resistant_rate(time, known["value"].to_numpy(), min(DAY, time[-1] - time[0]))[-1]
    return float(rate) if np.isfinite(rate) else None


def _at_instruments(
    site: Site, trigger: Trigger, readings: pd.DataFrame
) -> Iterator[tuple[Watch, pd.DataFrame]]:
    sources, sides = site.measured, sorted({limit.side for limit in trigger.levels})
    for name, own in readings.groupby("instrument", sort=False):
        source = sources[str(name)]
        casing = isinstance(source, Instrument) and source.kind == "inclinometer"
        for side in sides:
            values = _MEASURES[trigger.kind](trigger, own, side)
            values = values.abs() if casing and side == "above" else values
            yield Watch(source.name, (source.name,), side), _worst_depth(own.assign(value=values), side)


def _worst_depth(rows: pd.DataFrame, side: Side) -> pd.DataFrame:
    rows, known = rows[["time", "value", "depth"]], rows["value"].abs() < math.inf
    if rows["time"].is_unique:
        return rows.assign(points=1, top=rows["depth"], bottom=rows["depth"])[known]
    depths = rows.groupby("time")["depth"]
    rows = rows.assign(top=depths.transform("min"), bottom=depths.transform("max"))[known]
    rows = rows.assign(points=rows.groupby("time")["value"].transform("size"))
    return rows.sort_values(["time", "value"], ascending=[True, side == "below"]).drop_duplicates("time")


def _rate(trigger: Trigger, rows: pd.DataFrame, side: Side) -> "pd.Series[float]":
    time, value, rates = rows["time"].to_numpy(), rows["value"].to_numpy(), np.empty(len(rows))
    for at_depth in rows.groupby(rows["depth"].fillna(-1)).indices.values():
        rates[at_depth] = resistant_rate(time[at_depth], value[at_depth], trigger.window or 0)
    return pd.Series(rates, index=rows.index)


def _share_of_design(trigger: Trigger, rows: pd.DataFrame, side: Side) -> "pd.Series[float]":
    """Along a casing, the largest movement over the largest that was designed, wherever each lies."""
    floor = trigger.floor_size or _FLOORS.get(trigger.quantity.base, _MOVEMENT_FLOOR)
    design = rows["design"].abs().groupby(rows["time"]).transform("max")
    if side == "above":
        return rows["value"].abs() / design.clip(lower=floor)
    at_peak = (rows["design"].abs() == design) & (design >= floor)
    return (rows["value"] / rows["design"]).where(at_peak)


def _out_of_band(trigger: Trigger, rows: pd.DataFrame, side: Side) -> "pd.Series[float]":
    """0 on the forecast's median and 1 on either edge of its band."""
    edge = rows["high"].where(rows["value"] > rows["median"], rows["low"])
    return ((rows["value"] - rows["median"]) / (edge - rows["median"])).abs()


_MEASURES: dict[str, Callable[[Trigger, pd.DataFrame, Side], "pd.Series[float]"]] = {
    "value": lambda trigger, rows, side: rows["value"],
    "rate": _rate,
    "design": _share_of_design,
    "band": _out_of_band,
}


def _between_points(
    site: Site, trigger: Trigger, readings: pd.DataFrame
) -> Iterator[tuple[Watch, pd.DataFrame]]:
    """Differential settlement and tilt for every pair; distortion for each span of a line of points.

    Distortion is the relative rotation of Burland and Wroth: a span's slope less the tilt of the whole line.
    """
    names, sources = watched(site, trigger), site.measured
    read = {str(name): rows for name, rows in readings.groupby("instrument")}

    def apart(one: str, other: str) -> float:
        return math.hypot(sources[one].x - sources[other].x, sources[one].y - sources[other].y)

    line = trigger.kind == "distortion"
    for one, other in pairwise(names) if line else combinations(names, 2):
        needed = tuple(dict.fromkeys((one, other, *((names[0], names[-1]) if line else ()))))
        if not all(name in read for name in needed):
            continue
        time = np.unique(np.concatenate([read[name]["time"] for name in needed]))
        at = {name: _value_at(read[name], time, trigger.window or SAME_SURVEY) for name in needed}
        value = (at[other] - at[one]) / (1 if trigger.kind == "differential" else apart(one, other))
        if line:
            value -= (at[names[-1]] - at[names[0]]) / sum(apart(*span) for span in pairwise(names))
        samples = pd.DataFrame({"time": time, "value": np.abs(value), "depth": np.nan, "points": 1})
        yield Watch(f"{one} – {other}", needed, "above"), samples[np.isfinite(value)]


def _value_at(rows: pd.DataFrame, time: Array, window: float) -> Array:
    """Interpolated between a point's readings, and held for `window` beyond its first and last."""
    read = rows["time"].to_numpy()
    known = (time >= read[0] - window) & (time <= read[-1] + window)
    return np.where(known, np.interp(time, read, rows["value"]), np.nan)
