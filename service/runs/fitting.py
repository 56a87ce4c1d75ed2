"""The part of a run that has a process to itself: read the site, back-analyse it and store the result."""

import time
from contextlib import suppress

import psycopg

from service.jobs.apart import store_apart
from service.parts import modules_named
from service.readings.store import usable_readings
from service.runs import attempts
from service.runs.frames import digest
from service.runs.records import load_run
from service.sites.revisions import load_site
from service.store.database import Store, one

_SECONDS_BETWEEN_REPORTS = 0.5


def fit(address: str, attempt: attempts.Attempt) -> None:
    from backanalysis.run import back_analyse  # Kept out of the service's own memory.

    modules_named("hooks")  # Now, and not while this slow process holds the site's lock.
    with store_apart(address) as store:
        with store.snapshot() as db:
            run, stored = load_run(db, attempt.site, attempt.run), load_site(db, attempt.site)
            query = "SELECT readings_version FROM sites WHERE id = %s"
            version = one(db.execute(query, [run.site]))["readings_version"]
            readings = usable_readings(db, run.site)
        used = readings[readings["time"] <= run.options.until] if run.options.until else readings
        inputs = attempts.Inputs(stored.revision, version, len(used), digest(used))
        with store.transaction() as db:
            attempts.record_inputs(db, attempt, inputs)
        result = back_analyse(stored.site, readings, progress=_Progress(store, attempt), **dict(run.options))
        with store.transaction() as db:
            attempts.finish(db, attempt, result)


class _Progress:
    def __init__(self, store: Store, attempt: attempts.Attempt) -> None:
        self._store, self._attempt, self._share, self._next = store, attempt, 0.0, 0.0

    def __call__(self, share: float, step: str) -> None:
        self._share = max(self._share, float(share))
        if time.monotonic() >= self._next:
            with suppress(psycopg.OperationalError), self._store.transaction(patience=1) as db:
                attempts.report(db, self._attempt, self._share, step)
            self._next = time.monotonic() + _SECONDS_BETWEEN_REPORTS
