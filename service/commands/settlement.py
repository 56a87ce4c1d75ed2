from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from models.errors import InputError
from models.quantities import Quantity
from models.times import time_of
from service.offline import open_readings, open_site, print_table
from service.readings.options import file_content, tell, with_settings

if TYPE_CHECKING:
    import pandas as pd

    from models.sources import Settings


@with_settings
def command(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Readings of settlement or heave.")],
    since: Annotated[str, typer.Option("--from", metavar="TIME", help="When the load last changed.")],
    site: Annotated[
        Path | None, typer.Option("--site", metavar="SITE", help="Reduce them with this site.")
    ] = None,
    *,
    settings: "Settings",
) -> None:
    """Print each point's final settlement by Asaoka's and the hyperbolic method, from its readings alone."""
    from zoneinfo import ZoneInfo

    import pandas as pd

    from backanalysis.settlement import settlement_checks
    from models.readings import spreadsheet_text

    described = open_site(site) if site else None
    start = time_of("--from", since, described.zone_info if described else ZoneInfo("UTC"))
    readings = open_readings(files, described, settings) if described else _as_written(files, settings)
    if not (checks := settlement_checks(readings, start.timestamp())):
        raise InputError(
            str(files[0]), "it has no settlement or heave.", "Name its quantity, or give --site."
        )
    rows = [(spreadsheet_text(c.instrument), c.method, c.latest, c.final, "mm", c.note.text) for c in checks]
    table = pd.DataFrame(rows, columns=["instrument", "method", "latest", "final", "unit", "note"])
    print_table(table.to_csv(index=False, float_format="%.1f", lineterminator="\n"))


def _as_written(files: list[Path], settings: "Settings") -> "pd.DataFrame":
    """With no site there is no zone, and the file's clock serves for UTC."""
    import pandas as pd

    from ingest.files import tell_of
    from ingest.reading import read_file
    from models.readings import readings_frame
    from models.units import Dimension, size_of

    rows = []
    for path in files:
        file, channels = read_file(str(path), file_content(path), settings)
        tell_of(file, tell)
        for own in channels:
            if sign := {"heave": 1, "settlement": -1}.get(own.channel.reads):
                try:
                    size = size_of(own.channel.unit or settings.unit or "", Dimension.LENGTH)
                except ValueError:
                    raise InputError(
                        str(path), f'"{own.channel.name}" has no unit of length.', "Give --unit."
                    ) from None
                pairs = zip(pd.to_datetime(own.times, unit="us"), sign * size * own.values, strict=True)
                rows += [(time, own.channel.instrument, Quantity.HEAVE, None, value) for time, value in pairs]
    return readings_frame(rows).dropna(subset="value")
