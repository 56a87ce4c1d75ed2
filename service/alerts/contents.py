"""Write a delivery's message when it is sent, so that one held up by an outage tells how things stand."""

import logging
from dataclasses import replace
from datetime import timedelta

import psycopg
from psycopg.rows import DictRow

from service.alerts.channel import Channel, Message
from service.alerts.listing import alerts_numbered, list_alerts
from service.alerts.messages import alert_message, bare_message, digest_message
from service.alerts.plot import plot_of
from service.alerts.silence import last_read
from service.alerts.wording import say
from service.sites.revisions import StoredSite, load_site
from service.store.database import Db, one

log = logging.getLogger(__name__)


def message_for(db: Db, delivery: DictRow, channel: Channel) -> Message:
    if delivery["kind"] == "report":
        query = "SELECT name, content FROM attachments WHERE delivery = %s ORDER BY name"
        files = [(row["name"], row["content"]) for row in db.execute(query, [delivery["id"]], binary=True)]
        return Message(delivery["title"], delivery["body"], files=files)
    stored = load_site(db, delivery["site"])
    language = delivery["language"] or "en"
    try:
        language = delivery["language"] or stored.site.display.language or language
        if delivery["kind"] == "digest":
            return _digest(db, stored, language, channel.room)
        return _alerts(db, stored, delivery["id"], language, channel)
    except Exception as error:
        if delivery["kind"] == "digest" or isinstance(error, psycopg.OperationalError):
            raise
        log.exception("Delivery %d could not be put into words, and goes as a bare link.", delivery["id"])
        return bare_message(stored.id, language)


def _alerts(db: Db, stored: StoredSite, delivery: int, language: str, channel: Channel) -> Message:
    changes: dict[int, str] = {}
    for row in db.execute("SELECT alert, change FROM notices WHERE delivery = %s ORDER BY id", [delivery]):
        # Someone who has not yet heard of an alert is told that it was raised, whatever came after.
        if changes.get(row["alert"]) != "raised":
            changes[row["alert"]] = row["change"]
    alerts = alerts_numbered(db, list(changes))
    alerts.sort(key=lambda alert: changes[alert.id] in ("cleared", "recovered"))
    message = alert_message(stored.site, alerts, changes, language, channel.room)
    plot = plot_of(db, stored.site, alerts[0], language) if channel.is_email else None
    return replace(message, files=[("plot.png", plot)]) if plot else message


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
