"""The pages that change the site file: the editor, its revisions, works and new instruments."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from dashboards.blocks import Block, Bullets, Cell, Paragraph, Table, moment_cell, section
from dashboards.programme import works_table
from ingest.instrument_sheet import read_instruments
from models.engine import cautions
from models.errors import InputError, shorten
from models.site_file import MAX_SITE_BYTES, parse_site
from models.text import decode
from service.pages.visit import Viewing, Working
from service.sites.edits import difference, with_entries
from service.sites.revisions import list_revisions, load_site
from service.web.requests import raw_body

router = APIRouter(prefix="/sites/{site_id}", include_in_schema=False)

Body = Annotated[bytes, raw_body(MAX_SITE_BYTES)]
Number = Annotated[int | None, Query(ge=0, lt=2**31)]


@router.get("/edit")
def editor(visit: Working) -> Response:
    return visit.page("edit")


@router.post("/edit")
def check_edit(visit: Working, content: Body) -> Response:
    w, site = visit.w, parse_site(content)
    if site.id != visit.site.id:
        raise InputError("site file, id", "a site keeps its id.", f'Write id = "{visit.site.id}".')
    blocks: list[Block] = [Paragraph(w("The file is valid. Nothing is saved yet."), "good")]
    if site.triggers != visit.site.triggers:
        blocks.append(
            Paragraph(w("This changes the triggers. Your name and reason go on the record."), "amber")
        )
    blocks += section(w("Cautions"), Bullets([w.statement(caution) for caution in cautions(site)]))
    return visit.page(
        "diff", blocks=blocks, lines=difference(visit.stored.text, decode(content, "site file"))
    )


@router.get("/revisions")
def revisions(visit: Viewing, old: Number = None, new: Number = None) -> Response:
    site_id, w = visit.site.id, visit.w
    new = new or visit.stored.revision
    old = new - 1 if old is None else old
    with visit.store.transaction() as db:
        listed = list_revisions(db, site_id)
        before, after = (load_site(db, site_id, number).text if number else "" for number in (old, new))
    rows = [
        [
            Cell(str(row["revision"]), link=f"?new={row['revision']}"),
            moment_cell(row["created_at"], w, clock=True),
            Cell(row["author"]),
            Cell(row["reason"]),
        ]
        for row in listed
    ]
    table = Table(w("Revisions"), [w("Revision"), w("Time"), w("Who"), w("Reason")], rows)
    numbers = [(row["revision"], row["revision"]) for row in listed]
    return visit.page(
        "revisions",
        table=table,
        numbers=numbers,
        old=old,
        new=new,
        blocks=[],
        lines=difference(before, after),
    )


@router.get("/works")
def works(visit: Viewing) -> Response:
    site, w = visit.site, visit.w
    kinds = ["excavate", "backfill", "load", "pump", "recharge"] + ["install", "remove"] * bool(site.supports)
    numbered = sorted(enumerate(site.works, 1), key=lambda pair: pair[1].begins)
    return visit.page(
        "works",
        table=works_table([work for _, work in numbered], visit.stored.now, w),
        built=[
            {
                "number": n,
                "actual_start": visit.field_time(k.actual_start),
                "actual_end": visit.field_time(k.actual_end),
            }
            for n, k in numbered
        ],
        kinds=[(kind, w.title(kind)) for kind in kinds],
        supports=[(support.name, support.name) for support in site.supports],
        zones=[(zone.name, zone.name) for zone in site.zones],
        wells=[(well.name, well.name) for well in site.wells],
    )


@router.get("/add-instruments")
def instruments_form(visit: Working) -> Response:
    return visit.page("add_instruments")


@router.post("/add-instruments")
def preview_instruments(visit: Working, content: Body, name: str = "sheet") -> Response:
    w = visit.w
    entries, unused = read_instruments(shorten(name), content, visit.site)
    text = with_entries(visit.stored.text, "instruments", entries)
    parse_site(text)
    blocks = [
        Paragraph(w("Instruments to be added: {count}. Nothing is saved yet.", count=len(entries)), "good")
    ]
    if unused:
        blocks.append(Paragraph(w("These columns are not used: {names}.", names=", ".join(unused)), "amber"))
    return visit.page("diff", blocks=blocks, lines=difference(visit.stored.text, text))
