"""A selection of a site's readings as a file."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from ingest.exports.ags4 import readings_ags4
from ingest.exports.excel import MAX_ROWS, readings_workbook
from ingest.exports.table import readings_csv, stated_as
from ingest.history import History
from models.flags import Flag
from models.quantities import Quantity
from service.errors import Conflict
from service.readings.decisions import instrument_named, period
from service.readings.portions import Span, in_spans
from service.readings.store import load_histories
from service.sites.revisions import load_site
from service.store.database import Db, Store

_under_way, _PATIENCE = threading.BoundedSemaphore(3), 20
Format = Literal["csv", "xlsx", "ags"]


class Selection(BaseModel):
    model_config = ConfigDict(populate_by_name=True)

    instrument: list[str] = []
    start: str | None = Field(
        None, alias="from", description="ISO 8601, in the site's zone if it has no offset."
    )
    end: str | None = Field(None, alias="to", description="Included. A date takes in that whole day.")
    quantity: Quantity | None = Field(None, description="By default drawdown, heave and displacement.")
    flags: bool = Field(False, description="Add the column of flags, and the excluded readings.")
    usable: bool = Field(False, description="Only the readings that a back-analysis would use.")


def export(store: Store, site_id: str, kind: Format, selection: Selection) -> Iterator[bytes]:
    """A mistake in the selection is raised at once. A long table is read as it is sent."""
    with store.transaction() as db:
        stored = load_site(db, site_id)
        site, quantity = stored.site, selection.quantity
        whole = period(site, selection.start, selection.end)
        names = [instrument_named(site, name) for name in selection.instrument if name] or None
        excluded = [] if selection.flags else [Flag.EXCLUDED]
        without = [flag for flag in Flag if flag] if selection.usable else excluded
        chosen: dict[str, Any] = {"instruments": names, "quantity": quantity and quantity.base}

        def load(db: Db, span: Span) -> list[History]:
            return list(load_histories(db, site_id, start=span[0], end=span[1], without=without, **chosen))

        def table(histories: list[History]) -> Iterator[bytes]:
            wanted = [history for history in histories if quantity or history.quantity != Quantity.DISCHARGE]
            return map(
                str.encode, readings_csv(stated_as(site, wanted, quantity), site.zone_info, selection.flags)
            )

        def long_table() -> Iterator[bytes]:
            with _turn(), store.snapshot() as db:
                yield b""
                yield from table([])
                for span in spans:
                    yield from islice(table(load(db, span)), 1, None)

        if kind == "ags":
            return map(str.encode, readings_ags4(site, load(db, whole), stored.now.date()))
        spans = in_spans(db, site_id, names, whole)
        if kind == "csv" and len(spans) == 1:
            return table(load(db, whole))
    if kind == "csv":
        next(parts := long_table())  # So that a refusal comes before the answer has begun.
        return parts
    rows: list[History] = []
    with _turn(), store.snapshot() as db:
        for span in spans:
            if sum(map(len, rows)) <= MAX_ROWS:  # Enough for the workbook to be refused.
                rows += stated_as(site, load(db, span), quantity)
        return iter([readings_workbook(site, rows)])


@contextmanager
def _turn() -> Iterator[None]:
    """A long export has a connection and some memory to itself, for as long as its client takes."""
    if not _under_way.acquire(timeout=_PATIENCE):
        raise Conflict("the export", "several long exports are under way.", "Try again when one has ended.")
    try:
        yield
    finally:
        _under_way.release()
