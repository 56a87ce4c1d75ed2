"""Work through the job queue."""

import asyncio
import logging
import threading
from collections.abc import Callable, Coroutine

import procrastinate

from service.jobs.declare import TASKS, Queue, Task
from service.store.database import Store

log = logging.getLogger(__name__)

_HEARTBEAT = 2.0
_STALLED_AFTER = 15.0

_Duty = Callable[[procrastinate.App], Coroutine[None, None, None]]


def work(queue: Queue, store: Store, stop: threading.Event) -> None:
    """Run a queue's jobs until `stop`, or until the database goes away."""

    async def duty(app: procrastinate.App) -> None:
        for name, task in TASKS.items():
            retry = procrastinate.RetryStrategy(max_attempts=task.retries, exponential_wait=2)
            app.task(name=name, retry=retry if task.retries else False)(_bound(task, store))
        await app.run_worker_async(
            queues=[queue],
            name=queue,
            install_signal_handlers=False,
            delete_jobs="successful",
            fetch_job_polling_interval=1.0,
            update_heartbeat_interval=_HEARTBEAT,
            stalled_worker_timeout=3600,
        )

    asyncio.run(_until(stop, store, duty))


def rescue_jobs(store: Store, stop: threading.Event) -> None:
    """Queue again the jobs of workers that died."""

    async def duty(app: procrastinate.App) -> None:
        while True:
            for job in await app.job_manager.get_stalled_jobs(seconds_since_heartbeat=_STALLED_AFTER):
                log.warning("The worker of %s is gone. Queueing it again.", job.call_string)
                await app.job_manager.retry_job(job)
            await asyncio.sleep(_HEARTBEAT)

    asyncio.run(_until(stop, store, duty))


async def _until(stop: threading.Event, store: Store, duty: _Duty) -> None:
    connector = procrastinate.PsycopgConnector(
        conninfo=store.address, min_size=1, max_size=2, timeout=3, reconnect_timeout=2
    )
    async with procrastinate.App(connector=connector).open_async() as app:
        running = asyncio.create_task(duty(app))
        while not stop.is_set() and not running.done():
            await asyncio.wait([running], timeout=0.2)
        running.cancel()
        await asyncio.wait([running])
        if not running.cancelled():
            running.result()


def _bound(task: Task, store: Store) -> Callable[..., None]:
    def run(**arguments: object) -> None:
        task.function(store, **arguments)

    return run
