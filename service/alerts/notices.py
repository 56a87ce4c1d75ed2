"""Alerts as the pages and the reports show them, in the reader's words."""

from datetime import datetime

from dashboards.status import Notice
from dashboards.wording import Wording
from service.alerts.listing import Alert, Event, events_of
from service.alerts.wording import amount, describe, response_to, trigger_name
from service.store.database import Db


def notices(db: Db, alerts: list[Alert], w: Wording) -> list[Notice]:
    return [notice(alert, [] if _is_untouched(alert) else events_of(db, alert.id), w) for alert in alerts]


def noticed_at(alert: Alert, reading: datetime) -> datetime:
    """The time of its reading; or, for what the clock or a run brought, when it was raised."""
    return alert.created_at if alert.kind in ("forecast", "overdue", "softer") else reading


def _is_untouched(alert: Alert) -> bool:
    """Spares a query for each of the hundreds of alerts that one event may raise."""
    return alert.state == "raised" and alert.began_at == alert.time and not alert.recovered_at


def notice(alert: Alert, events: list[Event], w: Wording) -> Notice:
    text = describe(alert, w.language, w.display)
    text = f"{text[:1].upper()}{text[1:]}."
    if alert.open and alert.latest_value != alert.value and alert.kind not in ("overdue", "unchecked"):
        text += " " + w("Latest: {amount}.", amount=amount(alert, alert.latest_value, w.display))
    if alert.open and alert.recovered_at:
        text += " " + w("Back within limits since {date}.", date=w.time(alert.recovered_at))
    handling = []
    for event in events:
        if event.kind != "raised":
            act = w.title(event.kind, "alert") + (f" ({event.who})" if event.who else "")
            handling.append(
                f"{w.time(event.time or event.at)} · {act}" + (f": {event.note}" if event.note else "")
            )
    if alert.state == "shelved":
        handling.append(w("Shelved until {date}.", date=w.time(alert.shelved_until)))
    own = alert.model_dump(include={"id", "instruments", "kind", "level", "red", "state", "open", "suspect"})
    trigger = trigger_name(alert, w.language)
    response = response_to(alert, w.language)
    return Notice(
        **own,
        time=noticed_at(alert, alert.time),
        subject=alert.instrument,
        trigger=trigger,
        text=text,
        response=response,
        handling=handling,
        recovered=alert.recovered_at,
    )
