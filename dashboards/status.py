"""How a site stands, in the few words that an engineer at the pit's edge has time for."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

import pandas as pd

from backanalysis.results import Summary
from dashboards import findings
from dashboards.blocks import SEVERITY, Cell, Table, moment_cell
from dashboards.shortfalls import Safety
from dashboards.wording import Wording
from models.memory import remembered
from models.site import Site
from models.trigger_checks import watched

_MOST_LIMITS = 5
_STALE = timedelta(days=7)
"""Where no trigger says how often to read, a reading older than this no longer says that all is well."""


@dataclass(frozen=True)
class Notice:
    """An alert, already in the reader's words."""

    id: int
    subject: str
    instruments: list[str]
    trigger: str
    kind: str
    level: str
    red: bool
    state: str
    open: bool
    suspect: bool
    time: datetime
    text: str
    response: str
    handling: list[str]
    """What has happened to it since it was raised."""
    recovered: datetime | None = None
    """Since when it has been back within its limit."""

    @cached_property
    def tone(self) -> str:
        if not self.open:
            return "quiet"
        return "red" if self.red else "quiet" if self.kind == "overdue" else "amber"


@dataclass(frozen=True)
class Status:
    site: Site
    now: datetime
    alerts: list[Notice]
    """The open ones."""
    latest: pd.DataFrame
    """The last reading of each series, with its `flag`."""
    summary: Summary | None
    """Of the run in force."""
    safety: Safety = field(default_factory=Safety)

    @cached_property
    def last_read(self) -> dict[str, datetime]:
        sources = self.site.measured
        return {name: row["time"] for name, row in last_of_each(self.latest).items() if name in sources}

    @cached_property
    def last_reading(self) -> datetime | None:
        return max(self.last_read.values(), default=None)

    @cached_property
    def tones(self) -> dict[str, str]:
        """By instrument. One that no limit watches has none, since nothing says that it is well."""
        limited = {n for t in self.site.triggers if t.kind != "overdue" for n in watched(self.site, t)}
        timed = {n for t in self.site.triggers if t.kind == "overdue" for n in watched(self.site, t)}
        tones = dict.fromkeys(limited, "good")
        for name in limited | {instrument.name for instrument in self.site.instruments}:
            last = self.last_read.get(name)
            if last is None or (name not in timed and self.now - last > _STALE):
                tones[name] = "quiet"
        for alert in sorted(self.alerts, key=lambda alert: -SEVERITY.index(alert.tone)):
            tones |= dict.fromkeys(alert.instruments, alert.tone)
        return tones

    @cached_property
    def silent(self) -> list[str]:
        """Instruments that were never read, or not lately, and have no alert to say so."""
        alerted = {name for alert in self.alerts for name in alert.instruments}
        due = {
            i.name for i in self.site.instruments if i.installed is None or i.installed <= self.now
        } - alerted
        return [n for n in self.site.measured if self.tones.get(n) == "quiet" and n in due]

    @cached_property
    def tone(self) -> str:
        tones = [*(alert.tone for alert in self.alerts), *self.safety.tones(self.now)]
        sure = "good" in self.tones.values() and not self.silent
        return min([*tones, "good" if sure else "quiet"], key=SEVERITY.index)

    @property
    def urgency(self) -> tuple[int, ...]:
        """Sorts sites worst first."""
        unanswered = sum(alert.state == "raised" for alert in self.alerts)
        return SEVERITY.index(self.tone), -unanswered, -len(self.alerts), -len(self.safety.shortfalls)

    def headline(self, w: Wording) -> str:
        tone = self.tone
        worst = [same for same in grouped(self.alerts) if same[0].tone == tone]
        causes = [f"{same[0].trigger} ({listed([a.subject for a in same], w, 3)})" for same in worst]
        short = [one.title for one in self.safety.concerns(self.now, w) if one.tone == tone]
        if short and tone != "quiet":
            causes.append(w("factor of safety too low ({checks})", checks=listed(short, w, 1)))
        if causes:
            words = {"red": w("Alarm"), "amber": w("Warning"), "quiet": w("Readings overdue")}
            return f"{words[tone]}: {listed(causes, w, 2)}"
        if self.last_reading is None:
            return w("No readings yet")
        if self.silent:
            return f"{w('No recent reading')}: {listed(self.silent, w)}"
        if "good" not in self.tones.values():
            return w("No limits are set")
        if self.safety.pending:
            return w("Readings within limits; factors of safety not yet checked")
        if short:
            return w("Readings within limits; the design fell short at earlier stages")
        return w("All within limits")

    def label(self, name: str, w: Wording) -> Cell:
        tone = self.tones.get(name, "")
        words = {"red": w("Alarm"), "amber": w("Warning"), "good": w("Within limits"), "": w("No limit")}
        return Cell(words.get(tone, w("No recent reading")), tone=tone)

    @cached_property
    def worst_first(self) -> list[str]:
        """Every instrument, and the wells that have been read or are watched."""
        wells = [well.name for well in self.site.wells if well.name in self.last_read | self.tones]
        names = [*(instrument.name for instrument in self.site.instruments), *wells]
        return sorted(
            names, key=lambda name: (SEVERITY.index(self.tones.get(name, "good")), name not in self.last_read)
        )

    def nothing_ahead(self, w: Wording) -> str:
        crossings = self.summary.crossings if self.summary else []
        if (end := findings.forecast_end(crossings)) is None:
            return w("The forecast has no limit to be held against.")
        if end < self.now:
            return w("The forecast ended on {date}, and says nothing of what is to come.", date=w.date(end))
        return f"{w('No further limit is forecast to be passed.')} {findings.horizon_in_words(crossings, w)}"

    def ahead(self, w: Wording) -> list[tuple[str, str]]:
        """The instrument and the sentence for each limit that is forecast to be passed, soonest first."""
        passed = {(alert.subject, alert.trigger, alert.level) for alert in self.alerts}
        crossings = findings.coming(self.summary.crossings) if self.summary else []
        return [
            (crossing.instrument, findings.crossing_in_words(self.site, crossing, w))
            for crossing in crossings
            if (crossing.instrument, crossing.trigger, crossing.level) not in passed
        ]


@remembered
def last_of_each(latest: pd.DataFrame) -> dict[str, dict[Hashable, Any]]:
    """Each instrument's last reading, from the last of each series. Along a casing, the largest."""
    ordered = latest.assign(size=latest["value"].abs()).sort_values(["time", "size"])
    rows = ordered.drop_duplicates("instrument", keep="last").to_dict("records")
    return {row["instrument"]: row | {"time": row["time"].to_pydatetime()} for row in rows}


def grouped(alerts: Iterable[Notice]) -> list[list[Notice]]:
    """By trigger and level: the worst first, and what was measured before what is forecast."""
    groups: dict[tuple[str, str, str], list[Notice]] = {}
    for alert in sorted(alerts, key=lambda a: (SEVERITY.index(a.tone), a.kind in ("forecast", "softer"))):
        groups.setdefault((alert.trigger, alert.level, alert.response), []).append(alert)
    return [sorted(same, key=lambda a: (a.state != "raised", a.subject)) for same in groups.values()]


def listed(names: list[str], w: Wording, most: int = 4) -> str:
    more = " " + w("and {count} more", count=len(names) - most) if len(names) > most else ""
    return ", ".join(names[:most]) + more


def passed_limits(alerts: list[Notice], now: datetime, w: Wording) -> list[str]:
    """A sentence for each limit that readings passed, worst first, whether or not its alert is still open."""
    measured = [a for a in alerts if a.kind not in ("forecast", "softer", "overdue", "unchecked")]
    groups = sorted(grouped(measured), key=lambda same: not same[0].red)
    told = []
    for same in groups[:_MOST_LIMITS]:
        sentence = w(
            "The {level} limit of {trigger} has been passed at {names}, first on {date}.",
            level=w.term(same[0].level),
            trigger=same[0].trigger,
            names=listed(sorted({alert.subject for alert in same}), w, 6),
            date=w.date(min(alert.time for alert in same)),
        )
        # At any level, since an instrument that recovered from amber may have gone to red afterwards.
        own = {(alert.trigger, alert.subject) for alert in same}
        kin = [a for a in measured if (a.trigger, a.subject) in own]
        back = [alert.recovered for alert in kin if alert.recovered and alert.recovered <= now]
        if len(back) == len(kin):
            sentence += " " + w("Back within limits since {date}.", date=w.date(max(back)))
        elif not any(alert.open for alert in kin):
            sentence += " " + w("Its alert is no longer open.")
        told.append(sentence)
    if rest := groups[_MOST_LIMITS:]:
        told.append(w("Further limits that were passed: {count}.", count=len(rest)))
    return told


def alerts_table(alerts: list[Notice], w: Wording) -> Table:
    rows = [
        [
            moment_cell(alert.time, w, clock=True),
            Cell(alert.subject),
            Cell(w.term(alert.level), tone="red" if alert.red else "amber"),
            Cell(f"{alert.trigger}: {alert.text}"),
            Cell(w.term(alert.state)),
            Cell("\n".join(alert.handling) or w("Nothing recorded")),
        ]
        for alert in alerts
    ]
    columns = [w("Time"), w("Instrument"), w("Level"), w("Alert"), w("State"), w("What was done")]
    return Table(w("Alerts"), columns, rows, wide=5)
