"""A selection of a site's readings as a file."""

from collections.abc import Iterator
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from ingest.exports.ags4 import readings_ags4
from ingest.exports.excel import readings_workbook
from ingest.exports.table import readings_csv, stated_as
from models.flags import Flag
from models.quantities import Quantity
from service.readings.decisions import instrument_named, period
from service.readings.store import load_histories
from service.sites.revisions import load_site
from service.store.database import Db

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


def export(db: Db, site_id: str, kind: Format, selection: Selection) -> Iterator[bytes]:
    """The readings are loaded at once, so the transaction may end before the file is sent."""
    stored = load_site(db, site_id)
    site, quantity = stored.site, selection.quantity
    start, end = period(site, selection.start, selection.end)
    names = [instrument_named(site, name) for name in selection.instrument if name] or None
    without = (
        [flag for flag in Flag if flag] if selection.usable else [] if selection.flags else [Flag.EXCLUDED]
    )
    base = quantity and quantity.base
    histories = list(
        load_histories(db, site_id, instruments=names, quantity=base, start=start, end=end, without=without)
    )
    if kind == "ags":
        return (text.encode() for text in readings_ags4(site, histories, stored.now.date()))
    if kind == "xlsx":
        return iter([readings_workbook(site, stated_as(site, histories, quantity))])
    histories = [history for history in histories if quantity or history.quantity != Quantity.DISCHARGE]
    return (
        t.encode()
        for t in readings_csv(stated_as(site, histories, quantity), site.zone_info, selection.flags)
    )
