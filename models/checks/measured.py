"""The drawdown that piezometers measure in the layer that governs a factor of safety."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from models.arrays import Array, Mask
from models.checks.factors import Factor
from models.flags import Flag
from models.ground import top_of
from models.instruments import Instrument
from models.quantities import Quantity
from models.readings import seconds
from models.site import Site
from models.terms import linear_terms

SOUND = ("", Flag.DRY.word)
"""The flags that can be believed. In a dry piezometer the water is no higher than the tip."""
_BUCKETS, _LATEST = 150, 12


@dataclass(frozen=True)
class Gauge:
    """A piezometer in that layer."""

    instrument: Instrument
    within: bool
    """It stands where the factor's water is, and not merely near."""
    offset: float
    """What to add to its drawdown, where its own zero is not the initial level of the site file."""


@dataclass(frozen=True)
class Water:
    """At some times."""

    drawdown: Array
    gauge: list[Gauge | None]
    """The working piezometer with the highest head. Without one, no drawdown is counted."""

    @property
    def measured(self) -> Mask:
        return np.array([gauge is not None for gauge in self.gauge], dtype=bool)


def gauges_of(site: Site, factor: Factor) -> list[Gauge]:
    """Those in the pit, or within its width of it. Across a wall, only the side that counts."""
    if factor.layer is None:
        return []
    pit, top, bottom, gauges = factor.pit, top_of(site.layers, factor.layer), factor.layer.bottom, []
    cut_off = pit.wall is not None and pit.wall.depth > top
    for one in site.instruments:
        upper, lower = one.screen or (one.depth or 0.0, one.depth or 0.0)
        if Quantity.DRAWDOWN not in one.quantities or upper < top or lower > bottom:
            continue
        distance = float(pit.shape.distance(shapely.Point(one.x, one.y)))
        within = (distance > 0) == factor.outside
        if distance <= pit.sides[0] and (within or not cut_off):
            try:
                zero = linear_terms(site, one, Quantity.WATER_DEPTH)[0]
            except ValueError:
                continue
            initial = site.groundwater.initial_water_depth((upper + lower) / 2)
            gauges.append(Gauge(one, within, zero - initial))
    return gauges


def water_at(site: Site, gauges: list[Gauge], readings: pd.DataFrame, times: Array) -> Water:
    """`readings` are drawdowns in order of time. Each holds until the next, or until it is stale."""
    latest, fresh = np.zeros((len(gauges), len(times))), np.zeros((len(gauges), len(times)), dtype=bool)
    for i, gauge in enumerate(gauges):
        own = readings[readings["instrument"] == gauge.instrument.name]
        if len(own):
            read = seconds(own["time"])
            last = np.searchsorted(read, times, side="right") - 1
            latest[i] = np.where(last >= 0, own["value"].to_numpy()[last] + gauge.offset, 0)
            fresh[i] = (last >= 0) & (times - read[last] <= site.checks.stale_after)
    within = fresh & np.array([gauge.within for gauge in gauges], dtype=bool)[:, None]
    counted = np.where(np.where(within.any(0), within, fresh), latest, np.inf)
    # A head that was last seen above its initial level is not forgotten when its piezometer stops.
    drawdown = np.where(fresh.any(0), counted.min(0, initial=np.inf), latest.min(0, initial=0))
    governs = counted.argmin(0) if gauges else np.zeros(len(times), dtype=np.intp)
    return Water(
        drawdown,
        [gauges[i] if some else None for i, some in zip(governs, np.atleast_1d(fresh.any(0)), strict=True)],
    )


def telling_times(site: Site, gauges: list[Gauge], readings: pd.DataFrame) -> Array:
    """The times of the readings. Of many, the highest head of each short period and the last few."""
    own = readings["instrument"].isin([gauge.instrument.name for gauge in gauges])
    times = np.unique(seconds(readings.loc[own, "time"]))
    if len(times) <= _BUCKETS:
        return times
    drawdown = pd.Series(water_at(site, gauges, readings, times).drawdown)
    worst = drawdown.groupby(((times - times[0]) / np.ptp(times) * _BUCKETS).astype(int)).idxmin()
    return np.union1d(times[worst.to_numpy()], times[-_LATEST:])
