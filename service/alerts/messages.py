"""Put alerts into one message that fits its channel. No database and no clock."""

from collections.abc import Mapping, Sequence

from apprise import NotifyType

from models.site import Site
from service.alerts.channel import Message
from service.alerts.listing import Alert
from service.alerts.wording import amount, clock, describe, level_name, response_to, say, trigger_name
from service.public_url import public_url

_LINES = (60, 20, 8, 3, 1)
"""How many alerts a message spells out: the most that its channel has room for."""
_NO_TREND = ("rate", "forecast", "overdue", "softer", "unchecked")


def link(site_id: str, alert: Alert | None = None) -> str:
    return f"{public_url()}/sites/{site_id}/alerts" + (f"#alert-{alert.id}" if alert else "")


def alert_message(
    site: Site, alerts: Sequence[Alert], changes: Mapping[int, str], language: str, room: int
) -> Message:
    """`alerts` come worst first, and `changes` says what has happened to each."""
    news = [alert for alert in alerts if changes[alert.id] not in ("cleared", "recovered")]
    worst = alerts[0]
    heading = level_name(worst.level, language).upper()
    if not news or not worst.open:
        heading = f"{say('title past' if news else 'title over', language)} ({heading.lower()})"
    elif changes[worst.id] == "escalated":
        heading = f"{say('title escalated', language)}: {heading}"
    if worst.suspect:
        heading += f", {say('title suspect', language)}"
    title = f"{heading}: {worst.instrument}, {trigger_name(worst, language)}"
    if len(alerts) > 1:
        title += f" ({say('count', language, count=len(alerts), open=sum(a.open for a in alerts))})"
    title = f"[{_site_name(site, language)}] {title}"
    ending = [say("zone", language, zone=site.timezone), link(site.id, worst)]
    body = _fitted(site, alerts, changes, language, [], ending, room - len(title))
    urgency = NotifyType.FAILURE if worst.red else NotifyType.WARNING
    return Message(title, body, urgency if news else NotifyType.SUCCESS)


def bare_message(site_id: str, language: str) -> Message:
    """For when the alerts cannot be put into words: it depends on nothing that could fail."""
    return Message(f"[{site_id}] {say('bare', language)}", link(site_id), NotifyType.FAILURE)


def digest_message(
    site: Site, open_alerts: Sequence[Alert], facts: list[str], language: str, room: int
) -> Message:
    title = f"[{_site_name(site, language)}] {say('digest', language)}"
    ending = [say("zone", language, zone=site.timezone), link(site.id)]
    return Message(title, _fitted(site, open_alerts, {}, language, [*facts, ""], ending, room - len(title)))


def _fitted(
    site: Site,
    alerts: Sequence[Alert],
    changes: Mapping[int, str],
    language: str,
    opening: list[str],
    ending: list[str],
    room: int,
) -> str:
    for count in _LINES:
        groups: dict[tuple[str, str, bool], list[Alert]] = {}
        for alert in alerts[:count]:
            groups.setdefault((alert.trigger, alert.level, alert.open), []).append(alert)
        lines = list(opening)
        for group in groups.values():
            first = group[0]
            lines.append(f"{level_name(first.level, language).upper()}: {trigger_name(first, language)}")
            lines += [_line(site, alert, changes.get(alert.id), language) for alert in group]
            if first.open or (first.response and any(changes.get(a.id) != "cleared" for a in group)):
                lines.append(say("response", language, response=response_to(first, language)))
            lines.append("")
        if len(alerts) > count:
            lines.append(say("more", language, count=len(alerts) - count))
        body = "\n".join([*lines, *ending])
        if len(body) <= room:
            break
    return body


def _line(site: Site, alert: Alert, change: str | None, language: str) -> str:
    zone, display = site.zone_info, site.display
    parts = [f"{alert.instrument}: {describe(alert, language, display)}."]
    when = "since" if alert.kind in ("overdue", "unchecked") else "read"
    parts.append(say(when, language, time=clock(alert.time, zone)))
    if alert.latest_time > alert.time and alert.kind not in ("overdue", "unchecked"):
        latest = amount(alert, alert.latest_value, display)
        parts.append(say("latest", language, value=latest, time=clock(alert.latest_time, zone)))
    if alert.open and alert.kind not in _NO_TREND:
        trend = None if alert.trend is None else amount(alert, alert.trend, display, sign="+")
        parts.append(say("trend" if trend else "no trend", language, trend=trend))
    if alert.suspect:
        parts.append(say("suspect fit" if alert.kind == "softer" else "suspect", language))
    if change in ("worsened", "confirmed", "recurred", "escalated", "unshelved"):
        parts.append(say(change, language))
    if alert.open and alert.recovered_at:
        parts.append(say("recovered", language))
    if alert.state != "raised":
        until = alert.shelved_until and clock(alert.shelved_until, zone)
        parts.append(say(alert.state, language, who=alert.closed_by or alert.acknowledged_by, time=until))
    return " ".join(parts)


def _site_name(site: Site, language: str) -> str:
    return f"{site.name}, {say('synthetic', language)}" if site.synthetic else site.name
