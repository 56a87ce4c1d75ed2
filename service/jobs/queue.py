"""Work through the job queue."""

import asyncio
import logging
import threading
from collections.abc import Callable

import procrastinate
from procrastinate.jobs import Job

from service.jobs.declare import TASKS, Interrupted, Queue, Task
from service.store.database import Store

log = logging.getLogger(__name__)

_AT_ONCE: dict[Queue, int] = {"quick": 4, "analysis": 1}
_HEARTBEAT = 2.0
_STALLED_AFTER = 15.0


class _Retry(procrastinate.BaseRetryStrategy):
    def __init__(self, retries: int) -> None:
        self.retries = retries

    def get_retry_decision(self, *, exception: BaseException, job: Job) -> procrastinate.RetryDecision | None:
        if isinstance(exception, Interrupted):
            return procrastinate.RetryDecision(retry_in={"seconds": 1})
        if job.attempts < self.retries:
            return procrastinate.RetryDecision(retry_in={"seconds": min(2 ** (job.attempts + 1), 900)})
        return None


def work(store: Store, stop: threading.Event) -> None:
    """Run jobs until `stop`, or until the database goes away."""
    asyncio.run(_work(store, stop))


async def _work(store: Store, stop: threading.Event) -> None:
    connector = procrastinate.PsycopgConnector(conninfo=store.address, min_size=1, max_size=3, timeout=5)
    app = procrastinate.App(connector=connector)
    for name, task in TASKS.items():
        app.task(name=name, retry=_Retry(task.retries))(_bound(task, store))
    async with app.open_async():
        running = [asyncio.create_task(_run_queue(app, queue)) for queue in _AT_ONCE]
        running.append(asyncio.create_task(_rescue_jobs(app)))
        while not stop.is_set() and not any(each.done() for each in running):
            await asyncio.sleep(0.1)
        for each in running:
            each.cancel()
        for outcome in await asyncio.gather(*running, return_exceptions=True):
            if isinstance(outcome, Exception):
                raise outcome


def _bound(task: Task, store: Store) -> Callable[..., None]:
    def run(**arguments: object) -> None:
        task.function(store, **arguments)

    return run


async def _run_queue(app: procrastinate.App, queue: Queue) -> None:
    await app.run_worker_async(
        queues=[queue],
        name=queue,
        concurrency=_AT_ONCE[queue],
        install_signal_handlers=False,
        delete_jobs="successful",
        fetch_job_polling_interval=1.0,
        update_heartbeat_interval=_HEARTBEAT,
        stalled_worker_timeout=3600,
    )


async def _rescue_jobs(app: procrastinate.App) -> None:
    """Queue again the jobs of workers that died."""
    while True:
        for job in await app.job_manager.get_stalled_jobs(seconds_since_heartbeat=_STALLED_AFTER):
            log.warning("The worker of %s is gone. Queueing it again.", job.call_string)
            await app.job_manager.retry_job(job)
        await asyncio.sleep(_HEARTBEAT)
