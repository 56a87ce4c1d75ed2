"""From files to readings that a back-analysis can use."""

import csv
import io
import math
from collections.abc import Sequence
from datetime import datetime

import pandas as pd

from models.errors import InputError, suggest
from models.quantities import Quantity
from models.readings import COLUMNS, KEY, readings_frame
from models.site import Site
from models.terms import linear_terms
from models.text import decode
from models.times import to_utc
from models.units import size_of


def read_readings(files: Sequence[tuple[str, bytes]], site: Site) -> pd.DataFrame:
    """The checked readings of these (name, content) files, in order of time."""
    rows = []
    for name, content in files:
        table = csv.DictReader(io.StringIO(decode(content, name)), restval="")
        if not {*COLUMNS, "unit"} <= set(table.fieldnames or ()):
            raise InputError(name, "this is not a readings table.", f"Head it {','.join(COLUMNS)},unit.")
        for row in table:
            try:
                rows.append(_reading(row, site))
            except ValueError as error:
                raise InputError(f"{name}, row {table.line_num}", str(error)) from None
    frame = readings_frame(rows).drop_duplicates(KEY, keep="last")
    return frame.sort_values(KEY).reset_index(drop=True)


def _reading(row: dict[str, str], site: Site) -> tuple[datetime, str, str, float | None, float]:
    name = row["instrument"] if row["instrument"] in site.measured else row["instrument"].removeprefix("'")
    if name not in site.measured:
        raise ValueError(f'the site has no instrument "{name}". {suggest(name, site.measured)}')
    quantity = Quantity(row["quantity"])
    linear_terms(site, site.measured[name], quantity)
    value = float(row["value"]) * size_of(row["unit"], quantity.dimension)
    if not math.isfinite(value):
        raise ValueError("the value is not a number. Correct it.")
    depth = float(row["depth"]) if row["depth"] else None
    return to_utc(row["time"], site.zone_info), name, quantity, depth, value
