"""Hand the events of one listening connection to any number of open requests."""

import asyncio
import threading
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager

from service.events.channel import Event, listen
from service.store.database import Store

_BACKLOG = 1000
_HEAD_START, _GAP, _LONGEST = 0.25, 0.06, 5.0
_Queue = asyncio.Queue[tuple[float, Event] | None]


class Broadcast:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._closed = threading.Event()
        self._queues: dict[_Queue, Callable[[str], bool]] = {}

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        loop = asyncio.get_running_loop()

        def relay() -> None:
            for event in listen(self._store, self._closed):
                if not self._closed.is_set():
                    loop.call_soon_threadsafe(self._send, event)

        threading.Thread(target=relay, name="events", daemon=True).start()
        try:
            yield
        finally:
            self.close()

    def close(self) -> None:
        self._closed.set()
        for queue in self._queues:
            queue.put_nowait(None)

    async def events(self, lifetime: float, wanted: Callable[[str], bool]) -> AsyncIterator[Event]:
        """Those of the next `lifetime` seconds at the `wanted` sites, starting with "connected"."""
        queue: _Queue = asyncio.Queue()
        self._queues[queue] = wanted
        expiry = asyncio.get_running_loop().call_later(lifetime, queue.put_nowait, None)
        try:
            yield {"kind": "connected", "site": None}
            while not self._closed.is_set() and (turn := await queue.get()):
                due, event = turn
                await asyncio.sleep(due - time.monotonic())
                yield event
        finally:
            expiry.cancel()
            self._queues.pop(queue, None)

    def _send(self, event: Event) -> None:
        queues = [q for q, wanted in self._queues.items() if event["site"] is None or wanted(event["site"])]
        now = time.monotonic()
        for queue, delay in zip(queues, delays(len(queues)), strict=True):
            if queue.qsize() < _BACKLOG:
                queue.put_nowait((now + delay, event))
            else:  # A client that does not read is dropped. When it reconnects, it reads all again.
                queue.put_nowait(None)
                del self._queues[queue]


def delays(listeners: int) -> list[float]:
    """Seconds until each is told. Pages that were all told at once would all ask at once, and all wait.

    The first has time to work out what the others will share.
    """
    gap = min(_GAP, _LONGEST / max(listeners, 1))
    return [rank and _HEAD_START + rank * gap for rank in range(listeners)]
