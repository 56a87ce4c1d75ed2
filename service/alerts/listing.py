"""Alerts as people and programs see them."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from models.errors import shorten
from models.limits import Side
from models.presentation import Display
from models.quantities import Quantity
from models.units import DAY
from service.errors import NotFound
from service.store.database import Db

_ORDER = "ORDER BY ended_at IS NOT NULL, red DESC, time DESC, id DESC"


class Alert(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)

    id: int
    trigger: str
    kind: str
    """A kind of trigger; or `softer`, for ground much softer than designed; or `unchecked`."""
    instrument: str
    """Or a pair of points, or a parameter."""
    instruments: list[str]
    level: str
    """The highest that it has reached."""
    red: bool
    state: Literal["raised", "acknowledged", "shelved", "cleared", "closed"]
    open: bool
    suspect: bool
    """Only flagged readings have reached its level, so it is to be verified."""
    side: Side
    quantity: Quantity | None
    depth: float | None
    time: datetime
    """Of the reading that brought it to its level."""
    value: float
    limit: float
    unit: str
    began_at: datetime
    latest_time: datetime
    latest_value: float
    trend: float | None
    """In `unit` a day, at the latest reading."""
    response: str
    about: dict[str, Any]
    recovered_at: datetime | None
    """When the readings came back within limits."""
    created_at: datetime
    acknowledged_by: str | None
    acknowledged_at: datetime | None
    note: str
    shelved_until: datetime | None
    ended_at: datetime | None
    closed_by: str | None


class Event(BaseModel):
    kind: str
    at: datetime
    time: datetime | None
    level: str
    who: str | None
    note: str


def unit_of(kind: str, quantity: Quantity | None, display: Display | None = None) -> tuple[str, float]:
    """The unit of an alert's value, and that unit in SI."""
    if quantity is not None and kind in ("value", "differential", "rate"):
        unit, size = (display or Display()).unit(quantity)
        return (f"{unit}/d", size / DAY) if kind == "rate" else (unit, size)
    others = {"tilt": ("mm/m", 1e-3), "distortion": ("mm/m", 1e-3), "overdue": ("h", 3600.0)}
    return ("", 1.0) if kind in ("softer", "unchecked", "safety") else others.get(kind, ("%", 0.01))


def list_alerts(
    db: Db,
    site_id: str,
    open_only: bool = False,
    instrument: str | None = None,
    limit: int = 1000,
    offset: int = 0,
) -> list[Alert]:
    """Open ones first, then red ones, then the newest."""
    rows = db.execute(
        f"""SELECT * FROM alerts WHERE site = %s AND (ended_at IS NULL OR NOT %s)
            AND (%s OR %s = ANY(instruments)) {_ORDER} LIMIT %s OFFSET %s""",
        [site_id, open_only, instrument is None, instrument, limit, offset],
    )
    return [_alert(row) for row in rows]


def alerts_numbered(db: Db, numbers: Sequence[int]) -> list[Alert]:
    return [
        _alert(row)
        for row in db.execute(f"SELECT * FROM alerts WHERE id = ANY(%s) {_ORDER}", [list(numbers)])
    ]


def load_alert(db: Db, site_id: str, number: int) -> Alert:
    if row := db.execute("SELECT * FROM alerts WHERE site = %s AND id = %s", [site_id, number]).fetchone():
        return _alert(row)
    raise NotFound(f"alert {shorten(number)}", "the site has no such alert.", "See the list of its alerts.")


def events_of(db: Db, number: int) -> list[Event]:
    return [
        Event(**row)
        for row in db.execute("SELECT * FROM alert_events WHERE alert = %s ORDER BY id", [number])
    ]


def _alert(row: Mapping[str, Any]) -> Alert:
    unit, size = unit_of(row["kind"], row["quantity"] and Quantity(row["quantity"]))
    amounts = {"value": row["value"], "limit": row["limit_value"], "latest_value": row["latest_value"]}
    shown = {
        **{key: float(f"{value / size:.10g}") for key, value in amounts.items()},
        "unit": row["about"].get("unit", unit),
        "trend": None if row["trend"] is None else row["trend"] * DAY / size,
        "instrument": row["subject"],
        "open": row["ended_at"] is None,
        "suspect": row["confirmed_rank"] < row["rank"] or row["sound_rank"] < row["active_rank"],
    }
    return Alert.model_validate({**row, **shown})
