"""Declare background work, in a package's `background` module, and queue jobs from anywhere."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal, TypeVar

import procrastinate

from service.store.database import Db, Store

Queue = Literal["general", "analysis"]
"""A worker runs one job of each queue at a time, so that other work never waits for a back-analysis."""

Work = TypeVar("Work", bound=Callable[..., None])
Loop = Callable[[Store, threading.Event], None]


@dataclass(frozen=True)
class Task:
    function: Callable[..., None]
    retries: int


TASKS: dict[str, Task] = {}
CALENDAR: dict[Callable[[Store], None], float] = {}
LOOPS: list[Loop] = []

stopping = threading.Event()
"""Set while the process shuts down, for long jobs to give way."""


def task(name: str, retries: int = 0) -> Callable[[Work], Work]:
    """Declare `function(store, **arguments)` as a job. The name is stored with each job, so keep it.

    A job whose worker dies is run again, so it must be safe to repeat. One that raises is tried `retries`
    more times, after pauses that double from 2 s.
    """

    def declare(function: Work) -> Work:
        TASKS[name] = Task(function, retries)
        return function

    return declare


def every(seconds: float) -> Callable[[Work], Work]:
    """Call `function(store)` at the start and at this interval, in one of the processes on the store."""

    def declare(function: Work) -> Work:
        CALENDAR[function] = seconds
        return function

    return declare


def loop(function: Loop) -> Loop:
    """Run `function(store, stop)` in a thread of every worker, and again if it raises before `stop`."""
    LOOPS.append(function)
    return function


def defer(
    db: Db, name: str, *, queue: Queue = "general", at: datetime | None = None, **arguments: Any
) -> int:
    """Queue a job, if and when the transaction commits, and give its number. The arguments must be JSON."""
    app = procrastinate.App(connector=procrastinate.SyncPsycopgConnector())
    return app.configure_task(name, queue=queue, schedule_at=at, connection=db).defer(**arguments)
