import json
from typing import Annotated

import typer

from service.offline import SiteFile, open_site, print_table


def command(
    site_file: SiteFile, as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False
) -> None:
    """Validate a site, and list its stages, what its triggers watch and where the model stops holding."""
    from models.engine import cautions
    from models.trigger_checks import watched

    site = open_site(site_file)
    counts = {
        table: len(getattr(site, table)) for table in ("layers", "zones", "wells", "works", "instruments")
    }
    stages = [
        {"name": name}
        | {
            key: t.astimezone(site.zone_info).isoformat()
            for key, t in zip(("start", "end"), period, strict=True)
        }
        for name, period in site.stages.items()
    ]
    triggers = {trigger.name: watched(site, trigger) for trigger in site.triggers}
    warnings = cautions(site)
    if as_json:
        found = {"site": site.id, "counts": counts, "stages": stages, "triggers": triggers}
        print_table(json.dumps(found | {"cautions": [w.model_dump() for w in warnings]}, indent=1) + "\n")
        return
    lines = [
        f"{site.name} is a valid site. " + ", ".join(f"{table}: {count}" for table, count in counts.items())
    ]
    lines += [f'Stage "{stage["name"]}": {stage["start"]} to {stage["end"]}' for stage in stages]
    lines += [f'Trigger "{name}" watches {", ".join(names)}' for name, names in triggers.items()]
    lines += [f"Warning: {warning.text}" for warning in warnings]
    print_table("\n".join(lines) + "\n")
