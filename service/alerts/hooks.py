# Connected first, so that a revision's limits are held against the history as that revision reduces it.
import service.readings.hooks  # noqa: F401
from service.alerts.checks import check_clock, check_readings
from service.alerts.outlook import check_softness
from service.readings.store import latest_readings
from service.runs.records import StoredRun, run_finished, run_took_effect
from service.sites.revisions import StoredSite, load_site, site_revised
from service.store.database import Db


@site_revised.connect
def hold_latest_readings_to_new_limits(db: Db, stored: StoredSite, previous: StoredSite | None) -> None:
    if previous is not None and stored.site.triggers:
        check_readings(db, stored.site, latest_readings(db, stored.id))


@run_finished.connect
def look_for_softer_ground(db: Db, run: StoredRun) -> None:
    # A run cut off at an earlier date asks what was known then, and says nothing new of the ground.
    if run.summary is not None and run.options.until is None:
        check_softness(db, run.site, run.summary)


@run_took_effect.connect
def look_ahead(db: Db, run: StoredRun) -> None:
    check_clock(db, load_site(db, run.site).site)
