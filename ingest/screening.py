"""Flag readings that are out of range, spikes or flat lines. Nothing is removed."""

from dataclasses import dataclass, replace

import numpy as np

from ingest.history import DAY, SECOND, History, Times, microseconds
from models.arrays import Array, Index, Mask
from models.flags import Flag
from models.instruments import Instrument
from models.quantities import Quantity
from models.site import Site, tip_of
from models.triggers import matching
from models.units import parse_amount

NEIGHBOURS = 24
"""A reading's flag depends on no more readings than this to each side, unless it is in a flat line."""
SCREENED = (Flag.RANGE, Flag.SPIKE, Flag.FLAT)

# The range, and the least excursion that can be a spike, in SI.
_USUAL = {
    Quantity.DRAWDOWN: (-100.0, 500.0, 0.3),
    Quantity.HEAVE: (-15.0, 5.0, 0.015),
    Quantity.DISPLACEMENT_A: (-3.0, 3.0, 0.015),
    Quantity.DISPLACEMENT_B: (-3.0, 3.0, 0.015),
    Quantity.PROP_LOAD: (-5e6, 1e8, 3e5),
    Quantity.DISCHARGE: (-5.0, 5.0, np.inf),
}
NEVER = 1000 * 365 * DAY


@dataclass(frozen=True)
class Limits:
    lowest: float
    highest: float
    spike: float
    flat: int
    never_held: bool = False
    """The site has set `flat`, so any line that long is a fault."""


class Screen:
    def __init__(self, site: Site) -> None:
        self._site, self._sources = site, site.measured
        events = [time for work in site.works for time in (work.begins, work.finishes) if time]
        self._events = np.sort(np.array([microseconds(time) for time in events], np.int64))

    def __call__(self, history: History) -> History:
        """With its flags of these three kinds made anew. Any other flag stays."""
        limits, values = self.limits(history.instrument, Quantity(history.quantity)), history.values
        outside = (values < limits.lowest) | (values > limits.highest)
        found = np.select([outside, self._spikes(history, limits), _flat(history, limits)], SCREENED, 0)
        kept = (history.flags != 0) & ~np.isin(history.flags, SCREENED)
        return replace(history, flags=np.where(kept, history.flags, found).astype(np.uint8))

    def limits(self, name: str, quantity: Quantity) -> Limits:
        source = self._sources[name]
        limits = Limits(*_USUAL[quantity], flat=2 * DAY)
        if not isinstance(source, Instrument):
            # A well is switched on and off, and held at one level or one rate.
            limits = replace(limits, spike=np.inf, flat=NEVER)
        elif quantity is Quantity.DRAWDOWN:
            # Water cannot pull more than a vacuum, some 10 m below the tip.
            tip = tip_of(source)
            limits = replace(limits, highest=tip + 11 - min(self._site.groundwater.water_table or 0.0, 0.0))
        for own in self._site.screening:
            if quantity is not Quantity.DISCHARGE and matching(own.instruments, [source.name]):
                if own.range:
                    lowest, highest = (parse_amount(text, quantity.dimension) for text in own.range)
                    limits = replace(limits, lowest=lowest, highest=highest)
                spike = parse_amount(own.spike, quantity.dimension) if own.spike else limits.spike
                flat = int(min(own.flat * SECOND, NEVER)) if own.flat else limits.flat
                limits = Limits(
                    -np.inf if "range" in own.off else limits.lowest,
                    np.inf if "range" in own.off else limits.highest,
                    np.inf if "spike" in own.off else spike,
                    NEVER if "flat" in own.off else flat,
                    limits.never_held or bool(own.flat),
                )
        return limits

    def _spikes(self, history: History, limits: Limits) -> Mask:
        """One reading that leaves its neighbours and comes straight back, when no work explains it.

        It must leave by ten times the usual step, and by three times what separates its two neighbours. So
        a step is never a spike, and nor is the latest reading.
        """
        spikes = np.zeros(len(history), bool)
        steps = np.diff(history.values)
        sizes = np.abs(steps)
        height = np.minimum(sizes[:-1], sizes[1:])
        leaves = height > np.maximum(limits.spike, 3 * np.abs(steps[:-1] + steps[1:]))
        at = np.flatnonzero(leaves & (steps[:-1] * steps[1:] < 0)) + 1
        if len(history) < 6 or not len(at):
            return spikes
        half = NEIGHBOURS // 2
        around = np.pad(sizes, half, constant_values=np.nan)[at[:, None] + np.arange(2 * half)]
        around[:, half - 1 : half + 1] = np.nan
        started, ended = (
            np.searchsorted(self._events, history.times[at + i], "right")
            > np.searchsorted(self._events, history.times[at + i - 1])
            for i in (0, 1)
        )
        # Pressure can rise and drain away after one event; the ground needs a second to move back.
        explained = started if history.quantity == Quantity.DRAWDOWN else started & ended
        # A sound reading between two blunders also leaves its neighbours, but not the run of the readings.
        run = np.nanmedian(
            np.pad(history.values, 3, constant_values=np.nan)[at[:, None] + np.arange(7)], axis=1
        )
        apart = np.abs(history.values[at] - run) > height[at - 1] / 2
        spikes[at] = apart & (height[at - 1] > 10 * np.nanmedian(around, axis=1)) & ~explained
        return spikes


def stands_still(history: History) -> bool:
    """Whether it holds a run of equal values that might be part of a flat line."""
    return bool(unchanged(history.times, history.values, 0).any())


def unchanged(times: Times, values: Array, duration: int) -> Mask:
    """The values that have been the same for `NEIGHBOURS` readings and for this long."""
    since = _run_starts(values)
    repeated = np.arange(len(values)) - since >= NEIGHBOURS - 1
    # A datum and a casing's toe read zero by definition.
    return np.asarray(repeated & (times - times[since] >= duration) & (values != 0))


def _run_starts(values: Array) -> Index:
    return np.maximum.accumulate(np.where(np.diff(values, prepend=np.nan) != 0, np.arange(len(values)), 0))


def _flat(history: History, limits: Limits) -> Mask:
    """A level that is held reads the same too. But a live sensor that was noisy does not lose its noise."""
    flat = unchanged(history.times, history.values, limits.flat)
    if flat.any() and not limits.never_held:
        since = _run_starts(history.values)
        frozen = [start for start in np.unique(since[flat]).tolist() if _restless(history.values[:start])]
        flat &= np.isin(since, frozen)
    return flat


def _restless(values: Array) -> bool:
    """Whether the last of these values seldom repeat, and go both up and down."""
    steps = np.diff(values[-NEIGHBOURS // 2 :])
    turns = np.count_nonzero(np.diff(np.sign(steps[steps != 0])))
    return bool(turns >= 3 and (steps == 0).mean() < 0.25)
