"""The back-analysis page, and what-if."""

import tomllib
from typing import Annotated, Any

import tomlkit
from fastapi import APIRouter, Query, Response

from backanalysis.results import Run, WhatIf
from dashboards import findings
from dashboards.blocks import Block, Bullets, Cell, Charts, Heading, Table, moment_cell, number_cell, section
from dashboards.charts.estimates import residual_charts
from dashboards.charts.history import history_chart
from dashboards.programme import progress
from dashboards.report.basis import to_repeat
from dashboards.series import shown_quantities, split_by_instrument
from dashboards.wording import Wording
from models.site import Site
from models.site_file import parse_toml
from service.errors import Conflict
from service.pages.visit import Viewing, Visit, Working
from service.readings.store import thinned_readings
from service.reports.runs import provenance
from service.runs.records import StoredRun, list_runs, load_result, load_run, run_in_force
from service.runs.routes import RunId
from service.runs.what_if import try_plan
from service.sites.revisions import load_site

router = APIRouter(prefix="/sites/{site_id}", include_in_schema=False)

RunNumber = Annotated[int, Query(ge=0, lt=2**63)]
_AMOUNTS = ("to_depth", "pressure", "rate", "level")
_MOST_CHARTS = 12


def _standing(run: StoredRun, w: Wording) -> Cell:
    if run.status != "done":
        return Cell(w.term(run.status), tone="red" if run.status == "failed" else "quiet")
    if run.in_force:
        return Cell(w("in force"), tone="good")
    if run.awaiting_decision:
        return Cell(w("awaits a decision"), tone="amber")
    if run.verdict == "failed":
        return Cell(w("failed its checklist"), tone="red")
    other = "rejected" if run.decision == "rejected" else "experiment" if run.experiment else None
    return Cell(w.term(other or ("superseded" if run.verdict == "passed" else "no result")), tone="quiet")


@router.get("/analysis")
def analysis_page(visit: Viewing, run: RunNumber = 0) -> Response:
    """The newest run that has ended, unless another is asked for."""
    site_id, w = visit.site.id, visit.w
    with visit.store.transaction() as db:
        runs = list_runs(db, site_id, 30)
        ended = next((one for one in runs if one.status == "done"), None) or run_in_force(db, site_id)
        shown = load_run(db, site_id, run) if run else ended or next((r for r in runs if r.error), None)
        result = load_result(db, shown) if shown and shown.summary else None
        site = load_site(db, site_id, shown.revision).site if shown else visit.site
    rows = [
        [
            Cell(w("Run {number}", number=one.id), link=f"?run={one.id}"),
            _standing(one, w),
            moment_cell(one.summary.last_reading if one.summary else None, w, clock=True),
            number_cell(one.revision),
            Cell(one.requested_by if one.cause == "request" else w.term(f"by {one.cause}")),
            moment_cell(one.requested_at, w, clock=True),
        ]
        for one in runs
    ]
    columns = [w("Run"), w("State"), w("Readings until"), w("Revision"), w("Asked by"), w("Asked on")]
    return visit.page(
        "analysis",
        run=shown,
        standing=shown and _standing(shown, w),
        sections=_sections(site, shown, result, w) if shown and result else [[]],
        unfinished=[one for one in runs if one.status in ("queued", "running")],
        runs=Table(w("Runs"), columns, rows),
    )


def _sections(site: Site, stored: StoredRun, run: Run, w: Wording) -> list[list[Block]]:
    summary = run.summary
    conclusions = Bullets(findings.conclusions(site, summary, w))
    return [
        [
            findings.verdict(summary, w),
            *findings.headline(summary, w),
            conclusions,
            *findings.cautions(summary, w),
        ],
        findings.parameters(summary, w),
        findings.checklist(summary, w),
        findings.outlook(site, summary, w),
        [*section(w("Residuals"), Charts(residual_charts(run.residuals, w))), *findings.misfit(summary, w)],
        findings.track_record(summary, w),
        findings.settlement(summary, w),
        to_repeat(site, summary, w, provenance(stored, w)),
    ]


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
    return visit.page("card", blocks=_comparison(visit, site, outcome))


def _comparison(visit: Visit, site: Site, outcome: WhatIf) -> list[Block]:
    w, forecast = visit.w, outcome.forecast
    with visit.store.transaction() as db:
        readings = thinned_readings(db, site.id, 100)
    change = (forecast["median"] - forecast["present"]).abs()
    change /= forecast["present"].abs().groupby(forecast["quantity"]).transform("max")
    most = change.groupby(forecast["instrument"]).max().sort_values(ascending=False).index
    first = [
        crossing.instrument for crossing in findings.coming(outcome.crossings + outcome.present_crossings)
    ]
    all_series = split_by_instrument(site, readings, forecast, forecast, [*first, *most])
    charts = [
        history_chart(one, shown_quantities(one)[0], w, digging=False) for one in all_series[:_MOST_CHARTS]
    ]
    table = findings.comparison_table(site, outcome.present_crossings, outcome.crossings, w)
    scope = w("This compares limits on readings. It does not check the changed plan's factors of safety.")
    note = f"{scope} {findings.horizon_in_words(outcome.crossings, w)}".strip()
    return [
        *section(w("Triggers ahead"), table, note=note),
        *section(w("Cautions"), Bullets([w.statement(caution) for caution in outcome.cautions])),
        Heading(w("The forecast under the changed plan")),
        Charts(charts),
    ]
