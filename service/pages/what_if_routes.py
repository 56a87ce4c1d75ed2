"""The form that changes a run's plan, and the comparison that answers it."""

import tomllib
from typing import Any

import tomlkit
from fastapi import APIRouter, Response

from dashboards.programme import progress
from dashboards.what_if import comparison
from models.site import Site
from models.site_file import parse_toml
from service.errors import Conflict
from service.pages.analysis_routes import RunNumber
from service.pages.visit import Visit, Working
from service.readings.store import thinned_readings
from service.runs.records import StoredRun, load_run
from service.runs.routes import RunId
from service.runs.what_if import try_plan
from service.sites.revisions import load_site

router = APIRouter(prefix="/sites/{site_id}", include_in_schema=False)

_AMOUNTS = ("to_depth", "pressure", "rate", "level")


def _planned(visit: Visit, run_id: int) -> tuple[StoredRun, Site, list[dict[str, Any]]]:
    """A run, the revision of the site that it used, and that revision's works as they are written."""
    with visit.store.transaction() as db:
        run = load_run(db, visit.site.id, run_id)
        stored = load_site(db, visit.site.id, run.revision)
    return run, stored.site, tomllib.loads(stored.text).get("works", [])


@router.get("/what-if")
def what_if_page(visit: Working, run: RunNumber) -> Response:
    stored, site, written = _planned(visit, run)
    if not stored.summary or not (last := stored.summary.last_reading):
        raise Conflict(stored.place, "it has no forecast to vary.", "Use another run.")
    works = []
    for number, (work, table) in enumerate(zip(site.works, written, strict=True)):
        if progress(work, last) != "finished":
            key = next((key for key in _AMOUNTS if key in table), "")
            amount = table.get(key, "")
            dates = {"start": visit.field_time(work.begins), "end": visit.field_time(work.finishes)}
            shown = {"key": key, "amount": amount if isinstance(amount, str) else f"{amount} m", **dates}
            works.append({"number": number, "work": work, "begun": work.begins < last, **shown})
    return visit.page("what_if", run=stored, works=works, today=last.astimezone(site.zone_info).date())


@router.post("/what-if/{run_id}")
def compare_plans(visit: Working, run_id: RunId, fields: dict[str, str | bool]) -> Response:
    """`fields` are the form's: "3.end" is the end of the fourth work, and "more" is TOML."""
    _, site, written = _planned(visit, run_id)
    plan = parse_toml(str(fields.get("more", "")), "the added works")
    works = []
    for number, (work, table) in enumerate(zip(site.works, written, strict=True)):
        own = {key.partition(".")[2]: value for key, value in fields.items() if key.startswith(f"{number}.")}
        dates = [own.get("start", visit.field_time(work.begins)), own.get("end", "")]
        if own and dates != [visit.field_time(work.begins), visit.field_time(work.finishes)]:
            table = {
                key: value for key, value in table.items() if key not in ("end", "actual_start", "actual_end")
            }
            table |= {"start": own.get("start", work.begins)} | ({"end": own["end"]} if "end" in own else {})
        if not own.get("drop"):
            works.append(table | {key: own[key] for key in _AMOUNTS if key in own})
    added = plan.get("works", [])
    plan["works"] = works + added if isinstance(added, list) else added
    outcome = try_plan(visit.store, site.id, run_id, tomlkit.dumps(plan).encode())
    with visit.store.transaction() as db:
        readings = thinned_readings(db, site.id, 100)
    return visit.page("card", blocks=comparison(site, outcome, readings, visit.w))
