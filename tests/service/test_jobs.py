import os
import signal
import threading
from functools import partial

import psycopg
import pytest
from psycopg.conninfo import make_conninfo

from models.errors import InputError
from models.site_file import parse_site
from service.events.channel import listen, publish
from service.jobs import calendar, queue
from service.jobs.apart import Abandoned, Died, call_apart, store_apart
from service.jobs.declare import TASKS, Task, defer
from service.jobs.running import background_work
from service.store.database import Store

DISCONNECT_OTHERS = """
    SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity
    WHERE datname = current_database() AND usename = user AND pid <> pg_backend_pid()"""


@pytest.fixture
def done(monkeypatch):
    """The numbers of the "note" jobs that have run."""
    done = []
    monkeypatch.setitem(TASKS, "note", Task(lambda store, n: done.append(n), retries=0))
    return done


def test_a_job_runs_only_if_its_transaction_commits(store, done, worker, wait_for):
    with pytest.raises(ZeroDivisionError), store.transaction() as db:
        defer(db, "note", queue="analysis", n=1)
        raise ZeroDivisionError
    with store.transaction() as db:
        defer(db, "note", queue="analysis", n=2)
    assert wait_for(lambda: done) == [2]


def test_a_job_that_raises_is_tried_again(store, monkeypatch, wait_for):
    answers = [1, 0]
    monkeypatch.setitem(TASKS, "divide", Task(lambda store: 1 / answers.pop(), retries=1))
    with store.transaction() as db:
        defer(db, "divide")
    with background_work(store):
        wait_for(lambda: not answers)


def test_other_jobs_pass_an_analysis_even_after_losing_the_database(store, done, monkeypatch, wait_for):
    started, release = threading.Event(), threading.Event()
    monkeypatch.setitem(TASKS, "long", Task(lambda store: started.set() or release.wait(200), retries=0))
    monkeypatch.setattr(queue, "_HEARTBEAT", 0.1)
    with background_work(store), store.connect() as db:
        try:
            defer(db, "long", queue="analysis")
            wait_for(started.is_set)
            db.execute(DISCONNECT_OTHERS)
            defer(db, "note", n=1)
            wait_for(lambda: done)
        finally:
            release.set()


def test_one_process_keeps_the_calendar_and_another_takes_over(store, monkeypatch, wait_for):
    class Process:
        def __init__(self):
            self.connect, self.stop = store.connect, threading.Event()
            self.thread = threading.Thread(target=calendar.keep_calendar, args=[self, self.stop], daemon=True)
            self.thread.start()

        def end(self):
            self.stop.set()
            self.thread.join()

    callers = []
    monkeypatch.setattr(calendar, "CALENDAR", {lambda process: callers.append(process): 0.05})
    processes = {Process(), Process()}
    wait_for(lambda: len(callers) > 10)
    (first,) = set(callers)
    first.end()
    (second,) = processes - {first}
    wait_for(lambda: second in callers)
    second.end()


def test_a_listener_hears_only_what_commits_and_is_told_of_a_gap(store):
    events = listen(store, threading.Event())
    assert next(events)["kind"] == "connected"
    with store.connect() as db:
        with db.transaction(force_rollback=True):
            publish(db, "pit", "undone")
        publish(db, "pit", "kept", n=1)
        assert next(events) == {"kind": "kept", "site": "pit", "n": 1}
        db.execute(DISCONNECT_OTHERS)
    assert next(events)["kind"] == "connected"
    events.close()


def test_work_apart_runs_at_lower_priority():
    assert call_apart(partial(os.nice, 0)) == min(os.nice(0) + 5, 19)


def test_work_apart_may_print_fail_die_or_be_abandoned():
    assert call_apart(partial(print, "noise")) is None
    with pytest.raises(InputError, match="not valid TOML"):
        call_apart(partial(parse_site, "= 1"))
    with pytest.raises(Died, match="-9"):
        call_apart(partial(signal.raise_signal, signal.SIGKILL))
    with pytest.raises(Abandoned):
        call_apart(signal.pause, wanted=lambda: False)


def test_work_apart_that_finds_the_database_away_is_an_outage_and_no_mistake(tmp_path):
    with pytest.raises(psycopg.OperationalError), store_apart(make_conninfo(host=str(tmp_path))):
        pass


def test_a_queue_says_at_once_that_the_database_is_away_and_does_not_wait_for_its_pool(tmp_path):
    with pytest.raises(psycopg.OperationalError, match="No such file"):
        queue.work("general", Store(make_conninfo(host=str(tmp_path))), threading.Event())
