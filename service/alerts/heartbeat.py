"""Whether alerts would get out right now, for a monitor outside the service to watch."""

from datetime import timedelta

from service.store.database import Db

_DUTIES = {
    "sending": (timedelta(minutes=1), "No worker is sending messages."),
    "clock": (timedelta(minutes=3), "Overdue readings and forecasts are not being checked."),
}
_LONGEST_UNSENT = timedelta(minutes=10)


def pulse(db: Db, duty: str) -> None:
    db.execute("INSERT INTO pulses VALUES (%s, now()) ON CONFLICT (duty) DO UPDATE SET at = now()", [duty])


def troubles(db: Db) -> list[str]:
    """What is wrong, in words that name no site or person, since anyone may ask."""
    ages = {row["duty"]: row["age"] for row in db.execute("SELECT duty, now() - at AS age FROM pulses")}
    found = [trouble for duty, (most, trouble) in _DUTIES.items() if duty not in ages or ages[duty] > most]
    query = "SELECT FROM deliveries WHERE due_at IS NOT NULL AND created_at < now() - %s LIMIT 1"
    if db.execute(query, [_LONGEST_UNSENT]).rowcount:
        found.append("A message has been undeliverable for over ten minutes.")
    return found
