"""The page of the client's reports."""

from datetime import datetime, time, timedelta

from fastapi import APIRouter, Response

from dashboards.blocks import Cell, Table, moment_cell
from service.pages.visit import Viewing
from service.reports.archive import list_reports, today, usual_length

router = APIRouter(prefix="/sites/{site_id}", include_in_schema=False)


@router.get("/reports")
def reports_page(visit: Viewing) -> Response:
    w, rows = visit.w, []
    with visit.store.transaction() as db:
        reports = list_reports(db, visit.site.id)
    for report in reports:
        first, last = (
            w.date(datetime.combine(day, time(12), w.zone)) for day in (report.first_day, report.last_day)
        )
        address = f"/api/v1{visit.home}/reports/{report.id}/report"
        files = [Cell("PDF", link=f"{address}.pdf"), Cell("Excel", link=f"{address}.xlsx")]
        if report.status != "done":
            files = [
                Cell(w.error(report.error), tone="red")
                if report.error
                else Cell(w("being made"), tone="quiet"),
                Cell(""),
            ]
        period = Cell(w("{first} to {last}", first=first, last=last))
        asked = [
            Cell(report.requested_by or w.term("by schedule")),
            moment_cell(report.requested_at, w, clock=True),
        ]
        rows.append(
            [
                period,
                *files,
                Cell(w.term(report.language)),
                *asked,
                Cell(w("yes") if report.mail else w("no")),
            ]
        )
    columns = [
        w("Period"),
        w("Report"),
        w("Workbook"),
        w("Language"),
        w("Asked by"),
        w("Asked on"),
        w("To be mailed"),
    ]
    last_day = today(visit.stored)
    return visit.page(
        "reports",
        table=Table(w("Reports"), columns, rows),
        first_day=last_day - usual_length(visit.stored) + timedelta(days=1),
        last_day=last_day,
        languages=[(code, w.term(code)) for code in ("en", "es")],
    )
