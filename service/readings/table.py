"""Write and load readings."""

import pandas as pd

from models.readings import COLUMNS, KEY, readings_frame
from service.sites.revisions import lock_site, note_changed_readings
from service.store.database import Db


def store_readings(db: Db, site_id: str, readings: pd.DataFrame) -> int:
    """Upsert a readings frame, and count the rows that were new or changed."""
    lock_site(db, site_id)
    db.execute(
        "CREATE TEMPORARY TABLE arriving"
        " (time timestamptz, instrument text, quantity text, depth float8, value float8)"
    )
    with db.cursor().copy("COPY arriving FROM STDIN (FORMAT csv)") as copy:
        rows = readings.drop_duplicates(KEY, keep="last")[COLUMNS]
        copy.write(rows.to_csv(index=False, header=False, na_rep="NaN"))
    db.execute(
        """INSERT INTO series (site, instrument, quantity, depth)
           SELECT %(site)s, instrument, quantity, depth FROM arriving
           EXCEPT SELECT site, instrument, quantity, depth FROM series WHERE site = %(site)s""",
        {"site": site_id},
    )
    changed = db.execute(
        """INSERT INTO readings (series, time, value)
           SELECT id, time, value FROM arriving JOIN series USING (instrument, quantity, depth)
           WHERE site = %s
           ON CONFLICT (series, time) DO UPDATE SET value = excluded.value
           WHERE readings.value <> excluded.value""",
        [site_id],
    ).rowcount
    db.execute("DROP TABLE arriving")
    if changed:
        note_changed_readings(db, site_id)
    return changed


def load_readings(db: Db, site_id: str) -> pd.DataFrame:
    """The site's usable readings as a readings frame, in the quantities in which they came."""
    rows = db.execute(
        """SELECT time, instrument, quantity, depth, value FROM readings JOIN series ON series = id
           WHERE site = %s ORDER BY 1, 2, 3, 4""",
        [site_id],
    )
    return readings_frame((r["time"], r["instrument"], r["quantity"], r["depth"], r["value"]) for r in rows)
