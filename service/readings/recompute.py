"""Make the stored readings again from the raw values, for some instruments and a span of time.

Every change goes this way (an import, an undoing, an exclusion, a new calibration), so the readings are
always what reducing and screening the whole history would give.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ingest.history import History, frame_of, microseconds, moment
from ingest.matching import AIDS, Feed, Match, Matcher
from ingest.raw import Channel
from ingest.reduction.instruments import ELEVATIONS, FROM_A_BASE, Reduction
from ingest.reduction.water import WIDEST_GAP
from ingest.screening import NEIGHBOURS, NEVER, Screen, stands_still
from models.flags import Flag
from models.site import Site
from models.sources import Raw
from service.alerts.checks import check_readings
from service.readings.raw import ALWAYS, Window, covering, load_raw, within
from service.readings.store import load_histories
from service.readings.writing import Changes, write
from service.sites.revisions import note_changed_readings
from service.store.database import Db

_AT_ONCE = 50
_CORRECTED = (Raw.VIBRATING_WIRE, Raw.ABSOLUTE_PRESSURE)


class Wiring:
    """A site's channels, each with its match."""

    def __init__(self, site: Site, channels: dict[int, Channel]) -> None:
        self.site, self.channels = site, channels
        matcher = Matcher(site)
        self.matches: dict[int, Match] = {number: matcher(channel) for number, channel in channels.items()}
        self._working = {number: match for number, match in self.matches.items() if match.works}
        self._references = {i.name: i.reference for i in site.instruments if i.reference}

    def reach(self, touched: dict[int, Window]) -> dict[str, Window]:
        """The instruments, and the span of each, whose readings depend on these spans of these channels."""
        windows: dict[str, list[Window]] = {}
        levelled = False
        for number, (start, end) in touched.items():
            match = self.matches[number]
            levelled |= match.role is Raw.LEVEL_RUN
            if match.works:
                margin = WIDEST_GAP if match.role in AIDS else 0
                names = {match.instrument} if match.instrument else self._reading(_CORRECTED)
                if match.role in ELEVATIONS:
                    names |= {name for name, reference in self._references.items() if reference in names}
                for name in names:
                    windows.setdefault(name, []).append((start - margin, end + margin))
        everything = dict.fromkeys(self._reading(ELEVATIONS) if levelled else (), ALWAYS)
        return {name: covering(own) for name, own in windows.items()} | everything

    def from_a_base(self) -> set[str]:
        return self._reading(FROM_A_BASE)

    def needed(self, names: Collection[str]) -> list[int]:
        """The channels on which the readings of these instruments depend."""
        owners: set[str | None] = {*names, *(self._references[n] for n in names if n in self._references)}
        roles = {match.role for match in self._working.values() if match.instrument in owners}
        if not roles.isdisjoint(_CORRECTED):
            owners.add(None)
        return [
            number
            for number, match in self.matches.items()
            if (
                Raw.LEVEL_RUN in roles
                if match.role is Raw.LEVEL_RUN
                else match.works and match.instrument in owners
            )
        ]

    def reduction(
        self, db: Db, names: Collection[str], window: Window, note: Callable[[str], None]
    ) -> Reduction:
        wide = window[0] - WIDEST_GAP, window[1] + WIDEST_GAP
        numbers = self.needed(names)
        aids = [number for number in numbers if self.matches[number].role in AIDS]
        raw = load_raw(db, self.channels, set(numbers) - set(aids), window)
        raw |= load_raw(db, self.channels, aids, wide) if aids else {}
        return Reduction(
            self.site, [Feed(self.matches[number], values) for number, values in raw.items()], note
        )

    def _reading(self, roles: Collection[object]) -> set[str]:
        return {m.instrument for m in self._working.values() if m.instrument and m.role in roles}


def recompute(
    db: Db, wiring: Wiring, windows: dict[str, Window], note: Callable[[str], None] = lambda _: None
) -> Changes:
    """The caller holds the site's lock, and passes the result to `announce`."""
    site, changes = wiring.site, Changes()
    whole = wiring.from_a_base() | {name for name, window in windows.items() if window == ALWAYS}
    for names in (sorted(windows.keys() & whole), sorted(windows.keys() - whole)):
        for batch in (names[start : start + _AT_ONCE] for start in range(0, len(names), _AT_ONCE)):
            window = ALWAYS if batch[0] in whole else covering(windows[name] for name in batch)
            fresh = list(wiring.reduction(db, batch, window, note).histories(batch))
            write(db, site.id, list(_screened(db, site, batch, window, fresh)), changes)
    return changes


def announce(db: Db, site: Site, changes: Changes) -> None:
    """Holds the changed readings against the triggers, and tells the pages and the refitting schedule."""
    if changes and site.triggers:
        check_readings(db, site, frame_of(h[h.flags != Flag.EXCLUDED] for h in changes.readings))
    if changes:
        note_changed_readings(db, site.id)


def _screened(
    db: Db, site: Site, names: list[str], window: Window, fresh: list[History]
) -> Iterator[tuple[History, History]]:
    """Each series as it is stored and as it should be, as far out of the window as its flags may change."""
    screen, reduced = Screen(site), {history.key: history for history in fresh}
    stored = _surroundings(db, site, names, window)
    query = "SELECT * FROM reading_decisions WHERE site = %s AND instrument = ANY(%s) ORDER BY id"
    decisions = db.execute(query, [site.id, names]).fetchall()
    for key, sample in (stored | reduced).items():
        old, new = stored.get(key, sample[:0]), reduced.get(key, sample[:0])
        if sample.instrument not in site.measured:
            yield old, new
            continue
        flat, outer = screen.limits(sample).flat, window
        if (
            window != ALWAYS
            and flat < NEVER
            and (stands_still(old) or stands_still(_spliced(old, new, window)))
        ):
            outer = window[0] - flat, window[1] + flat
            only = {"quantity": sample.quantity, "depth": sample.depth}
            old = _surroundings(db, site, [sample.instrument], outer, **only).get(key, sample[:0])
        wanted = screen(_spliced(old, new, window))
        before = within(old.times, window).start
        # A flat line depends on earlier readings alone, and those that show it may not have been loaded.
        wanted.flags[:before][old.flags[:before] == Flag.FLAT] = Flag.FLAT
        _decide(wanted, decisions)
        first = max(before - NEIGHBOURS, 0)
        margin = NEIGHBOURS if len(old) - within(old.times, outer).stop == 2 * NEIGHBOURS else 0
        yield old[first : len(old) - margin], wanted[first : len(wanted) - margin]


def _surroundings(db: Db, site: Site, names: list[str], window: Window, **only: Any) -> dict[Any, History]:
    start, end = map(moment, window)
    beyond: dict[str, Any] = {"before": 2 * NEIGHBOURS, "after": 2 * NEIGHBOURS}
    return {
        h.key: h
        for h in load_histories(db, site.id, instruments=names, start=start, end=end, **beyond, **only)
    }


def _spliced(old: History, new: History, window: Window) -> History:
    if not len(old):
        return new
    inside = within(old.times, window)
    parts = old[: inside.start], new, old[inside.stop :]
    times, values, flags = (
        np.concatenate([getattr(p, key) for p in parts]) for key in ("times", "values", "flags")
    )
    return replace(old, times=times, values=values, flags=flags)


def _decide(history: History, decisions: list[dict[str, Any]]) -> None:
    """An engineer's word overrules the screening, but cannot put water in a dry pipe."""
    dry = history.flags == Flag.DRY
    for decision in decisions:
        same_series = decision["instrument"] == history.instrument and decision["quantity"] in (
            None,
            history.quantity,
        )
        if same_series and (decision["depth"] is None or abs(decision["depth"] - history.depth) < 1e-3):
            rows = within(
                history.times, (microseconds(decision["first_time"]), microseconds(decision["last_time"]))
            )
            history.flags[rows] = Flag.EXCLUDED if decision["excluded"] else dry[rows] * Flag.DRY
