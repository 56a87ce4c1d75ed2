"""The report of a stored run."""

from dashboards.report import run_report
from dashboards.wording import Wording
from service.readings.store import load_readings
from service.runs.records import StoredRun, load_result, load_run
from service.sites.drawing import load_backdrop
from service.sites.revisions import load_site
from service.store.database import Store


def provenance(run: StoredRun, w: Wording) -> list[tuple[str, str]]:
    """What the store keeps that fixes a run."""
    return [
        (w("Run"), f"{run.id}, {w.time(run.finished_at)}"),
        (w("Revision of the site"), str(run.revision)),
        (w("Fingerprint of the readings"), (run.readings_digest or "")[:16]),
    ]


def stored_run_report(store: Store, site_id: str, run_id: int, language: str | None) -> bytes:
    """With the revision that the run used, and the readings up to its last."""
    with store.transaction() as db:
        run = load_run(db, site_id, run_id)
        result, site = load_result(db, run), load_site(db, site_id, run.revision).site
        readings = load_readings(db, site_id, end=result.summary.last_reading)
        backdrop = load_backdrop(db, site_id, with_picture=True)
    w = Wording.of(site, language or site.display.language or "en")
    return run_report(site, readings, result, w.language, provenance(run, w), backdrop)
