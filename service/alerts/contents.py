"""Write a delivery's message when it is sent, so that one held up by an outage tells how things stand."""

import logging
from dataclasses import replace
from datetime import timedelta

import pandas as pd
import psycopg
from psycopg.rows import DictRow

from dashboards.picture import history_png
from models.flags import Flag
from models.readings import KEY
from models.site import quantities_of
from service.alerts.channel import Channel, Message
from service.alerts.expected import design_for
from service.alerts.listing import Alert, alerts_numbered, list_alerts
from service.alerts.messages import alert_message, digest_message
from service.alerts.silence import last_read
from service.alerts.wording import say
from service.readings.store import thinned_readings
from service.runs.records import load_result, run_in_force
from service.sites.revisions import StoredSite, load_site
from service.store.database import Db, one

log = logging.getLogger(__name__)


def message_for(db: Db, delivery: DictRow, channel: Channel) -> Message:
    if delivery["kind"] == "report":
        query = "SELECT name, content FROM attachments WHERE delivery = %s ORDER BY name"
        files = [(row["name"], row["content"]) for row in db.execute(query, [delivery["id"]], binary=True)]
        return Message(delivery["title"], delivery["body"], files=files)
    stored = load_site(db, delivery["site"])
    language = delivery["language"] or stored.site.display.language or "en"
    if delivery["kind"] == "digest":
        return _digest(db, stored, language, channel.room)
    changes: dict[int, str] = {}
    for row in db.execute(
        "SELECT alert, change FROM notices WHERE delivery = %s ORDER BY id", [delivery["id"]]
    ):
        # Someone who has not yet heard of an alert is told that it was raised, whatever came after.
        if changes.get(row["alert"]) != "raised":
            changes[row["alert"]] = row["change"]
    alerts = alerts_numbered(db, list(changes))
    alerts.sort(key=lambda alert: changes[alert.id] in ("cleared", "recovered"))
    message = alert_message(stored.site, alerts, changes, language, channel.room)
    return replace(message, files=_plot(db, stored, alerts[0], language)) if channel.is_email else message


def _plot(db: Db, stored: StoredSite, alert: Alert, language: str) -> list[tuple[str, bytes]]:
    """Of the worst alert's instrument. The message leaves without it rather than not at all."""
    site = stored.site
    if not alert.instruments or alert.instruments[0] not in site.measured:
        return []
    name = alert.instruments[0]
    target = next(
        (trigger.quantity for trigger in site.triggers if trigger.name == alert.about.get("of")), None
    )
    quantity = alert.quantity or target or quantities_of(site.measured[name])[0]
    try:
        selection = {"instruments": [name], "quantity": quantity.base, "without": [Flag.EXCLUDED]}
        readings = thinned_readings(db, site.id, 500, **selection)
        if readings.empty:
            return []
        run = run_in_force(db, site.id)
        curves = load_result(db, run).forecast if run else _design_curve(db, stored, readings)
        return [("plot.png", history_png(site, readings, name, quantity, language, curves))]
    except psycopg.OperationalError:
        raise
    except Exception:
        log.exception("The plot for alert %d could not be drawn.", alert.id)
        return []


def _design_curve(db: Db, stored: StoredSite, readings: pd.DataFrame) -> pd.DataFrame:
    times = readings["time"].drop_duplicates()
    request = readings.loc[readings["time"].isin(times.iloc[:: -(len(times) // 60 + 1)]), KEY]
    return request.assign(design=design_for(db, stored.site, request))


def _digest(db: Db, stored: StoredSite, language: str, room: int) -> Message:
    site, since = stored.site, stored.now - timedelta(days=1)
    alerts = list_alerts(db, site.id, open_only=True, limit=100_000)
    counts = db.execute(
        """SELECT (SELECT count(*) FROM alerts WHERE site = %(site)s AND created_at > %(since)s) AS raised,
           (SELECT count(*) FROM deliveries
            WHERE site = %(site)s AND due_at IS NOT NULL AND attempts > 0) AS failing""",
        {"site": site.id, "since": since},
    )
    raised, failing = one(counts).values()
    last = last_read(db, site.id, stored.now)
    read = sum(instrument.name in last and last[instrument.name] > since for instrument in site.instruments)
    facts = [
        say("digest counts", language, open=len(alerts), raised=raised),
        say("digest read", language, read=read, all=len(site.instruments)),
        *([say("digest failing", language, count=failing)] if failing else []),
    ]
    return digest_message(site, alerts, facts, language, room)
