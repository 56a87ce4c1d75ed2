"""For each trigger, the chance that a limit will be passed, and when."""

from datetime import datetime

import numpy as np
import pandas as pd

from backanalysis.forecast import Forecast
from backanalysis.outline import as_datetimes
from backanalysis.results import Crossing
from models.arrays import Array, Index
from models.readings import seconds
from models.site import Site
from models.terms import linear_terms
from models.trigger_checks import watched
from models.triggers import Trigger

_FUTURES = 2000
_DEPTHS_FOLLOWED = 5


def crossings(
    site: Site, forecast: Forecast, table: pd.DataFrame, grid: Array, since: float
) -> list[Crossing]:
    """From `since`, the time of the last reading, to the end of the grid. `table` is the forecast's own."""
    found: list[Crossing] = []
    stages = site.stages
    for trigger in site.triggers:
        if not any(trigger.limits_at(stages, time) for time in as_datetimes(grid[grid >= since])):
            continue
        for name in watched(site, trigger):
            key = (name, str(trigger.quantity.base))
            if key not in forecast.outlooks:
                continue
            rows = table.iloc[forecast.outlooks[key].rows]
            positions, times = _followed(trigger, rows, grid[grid >= since])
            if len(times):
                offset, slope = linear_terms(site, site.measured[name], trigger.quantity)
                futures = offset + slope * forecast.futures(key, positions, _FUTURES)
                found += _of_instrument(site, trigger, name, futures.reshape(_FUTURES, len(times), -1), times)
    return found


def _followed(trigger: Trigger, rows: pd.DataFrame, ahead: Array) -> tuple[Index, Array]:
    """The rows to follow, time by time. Along a casing they are the depths that come nearest to a limit."""
    times, depths = seconds(rows["time"]), np.nan_to_num(rows["depth"].to_numpy())
    wanted = np.isin(times.round(3), ahead.round(3))
    if trigger.depths is not None:
        wanted &= (depths >= trigger.depths[0]) & (depths <= trigger.depths[1])
    if not wanted.any():
        return np.zeros(0, np.intp), np.zeros(0)
    watching = rows[wanted].assign(depth=depths[wanted], size=rows.loc[wanted, "median"].abs())
    extremes = watching.groupby("depth").agg({"high": "max", "low": "min", "size": "max"})
    now = watching[times[wanted] == times[wanted].min()].set_index("depth")["size"]
    chosen = {extremes["high"].idxmax(), extremes["low"].idxmin(), now.idxmax()}
    chosen |= set(extremes["size"].nlargest(_DEPTHS_FOLLOWED - len(chosen)).index)
    positions = np.flatnonzero(wanted & np.isin(depths, np.array(list(chosen))))
    return positions, np.unique(times[positions])


def _of_instrument(site: Site, trigger: Trigger, name: str, futures: Array, times: Array) -> list[Crossing]:
    """`futures` is [future, time, depth] in the trigger's terms."""
    either_way = getattr(site.measured[name], "kind", "") == "inclinometer"
    extremes = {"above": (np.abs(futures) if either_way else futures).max(2), "below": futures.min(2)}
    dates, stages = as_datetimes(times), site.stages
    limits: dict[str, dict[str, Array]] = {}
    for moment, date in enumerate(dates):
        for limit in trigger.limits_at(stages, date):
            limits.setdefault(limit.level, {}).setdefault(limit.side, np.full(len(times), np.nan))[moment] = (
                limit.value
            )
    found = []
    for level, sides in limits.items():
        past = {s: (extremes[s] > v) if s == "above" else (extremes[s] < v) for s, v in sides.items()}
        chance = np.logical_or.accumulate(np.any(list(past.values()), axis=0), axis=1).mean(0)
        side = max(past, key=lambda s: past[s].mean())
        # The limit to quote is the one in force when a crossing is likeliest.
        quoted = sides[side][np.where(np.isnan(sides[side]), -1, np.diff(chance, prepend=0)).argmax()]
        when = {share: _reaches(times, chance, share) for share in (0.05, 0.5)}
        found.append(
            Crossing(
                trigger=trigger.name,
                instrument=name,
                level=level,
                limit=quoted / trigger.quantity.unit_size,
                unit=trigger.quantity.unit,
                already_passed=bool(chance[0] >= 0.5),
                chance=float(chance[-1]),
                earliest=when[0.05],
                likely=when[0.5],
                chance_by=list(zip(dates, chance.round(4).tolist(), strict=True)),
            )
        )
    return found


def _reaches(times: Array, chance: Array, share: float) -> datetime | None:
    if chance[-1] < share:
        return None
    step = slice(max(int(np.argmax(chance >= share)) - 1, 0), int(np.argmax(chance >= share)) + 1)
    return as_datetimes(np.round([np.interp(share, chance[step], times[step])]))[0]
