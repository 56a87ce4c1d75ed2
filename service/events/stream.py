"""Hand the events of one listening connection to any number of open requests."""

import asyncio
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from service.events.channel import Event, listen
from service.store.database import Store

_BACKLOG = 1000


class Broadcast:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._closed = threading.Event()
        self._queues: set[asyncio.Queue[Event | None]] = set()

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
        self._send(None)

    async def events(self, lifetime: float) -> AsyncIterator[Event]:
        """The events of the next `lifetime` seconds, starting with "connected"."""
        queue: asyncio.Queue[Event | None] = asyncio.Queue()
        self._queues.add(queue)
        expiry = asyncio.get_running_loop().call_later(lifetime, queue.put_nowait, None)
        try:
            yield {"kind": "connected", "site": None}
            while not self._closed.is_set() and (event := await queue.get()):
                yield event
        finally:
            expiry.cancel()
            self._queues.discard(queue)

    def _send(self, event: Event | None) -> None:
        for queue in list(self._queues):
            if queue.qsize() < _BACKLOG:
                queue.put_nowait(event)
            else:  # A client that does not read is dropped. When it reconnects, it reads all again.
                queue.put_nowait(None)
                self._queues.discard(queue)
