from service.readings.remembered import with_remembered
from service.readings.revising import follow_change
from service.sites.revisions import StoredSite, site_revised
from service.store.database import Db


@site_revised.connect
def recompute_history(db: Db, stored: StoredSite, previous: StoredSite | None) -> None:
    if previous is not None:
        old, new = (with_remembered(db, revision.site) for revision in (previous, stored))
        follow_change(db, old, new, stored.author, stored.reason)
