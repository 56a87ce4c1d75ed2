"""Decide when a site is refitted without anyone asking."""

from datetime import datetime, timedelta

from models.site import Site
from service.runs.records import Cause
from service.sites.revisions import StoredSite, load_site
from service.store.database import Db, one

# A new site's files come one after another, and its first fit should see them all.
_QUIET = timedelta(minutes=1)


def refit_due(db: Db, stored: StoredSite, now: datetime) -> Cause | None:
    """Why the site should be refitted now, if it should."""
    state = one(
        db.execute(
            """SELECT readings_version, readings_changed_at, created_at FROM sites
               JOIN site_revisions r ON site = id AND r.revision = 1 WHERE id = %s""",
            [stored.id],
        )
    )
    if stored.clock or not state["readings_version"] or not stored.site.works:
        return None
    settings = stored.site.backanalysis
    last = db.execute(
        """SELECT status, revision, readings_version, coalesce(started_at, requested_at) AS time FROM runs
           WHERE site = %s AND NOT experiment ORDER BY id DESC LIMIT 1""",
        [stored.id],
    ).fetchone()
    waited = (now - (last["time"] if last else state["created_at"])).total_seconds() >= settings.every
    if last is None:
        return "schedule" if waited or now - state["readings_changed_at"] >= _QUIET else None
    if last["status"] in ("queued", "running"):
        return None
    is_new = (last["revision"], last["readings_version"]) != (stored.revision, state["readings_version"])
    if is_new and settings.after_stage:
        # Against the dates that the last run knew, since works are often logged as built some days late.
        known = _ends(load_site(db, stored.id, last["revision"]).site, last["time"])
        if _ends(stored.site, now) - known:
            return "stage"
    return "schedule" if waited and (is_new or last["status"] == "failed") else None


def _ends(site: Site, by: datetime) -> set[datetime]:
    return {end for work in site.works if (end := work.finishes) and end <= by}
