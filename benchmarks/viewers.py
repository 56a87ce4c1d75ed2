"""Open pages, which ask for what a browser would ask for, when it would."""

import asyncio
import time
from collections import defaultdict
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import httpx

_PAUSE = 1.0
"""Between one refresh of a page and its next, as in live.js."""
_WIDTHS = (324, 344, 366, 577, 612)


class Viewers:
    """Half watch the site's status, with its plan and a chart. The others watch an instrument each."""

    def __init__(self, admin: httpx.Client, names: list[str], count: int) -> None:
        self.times: dict[str, list[float]] = defaultdict(list)
        self._began, self._ended = [0.0] * count, [0.0] * count
        self._admin = admin
        watched = names[:: max(len(names) // (count // 2), 1)]
        self._requests = [
            {"instrument page": f"/instrument?name={name}", "history": f"/charts/history?works=1&name={name}"}
            if number % 2 and (name := watched[number // 2])
            else {
                "status": "",
                "plan": f"/charts/plan?width={_WIDTHS[number % len(_WIDTHS)]}",
                "tile": "/charts/history?name=BM-1",
            }
            for number in range(count)
        ]

    @asynccontextmanager
    async def watching(self) -> AsyncIterator[None]:
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(self._watch(number)) for number in range(len(self._requests))]
            yield
            for task in tasks:
                task.cancel()

    async def all_refreshed(self, since: float) -> float:
        """Waits until every page shows what was stored at that time, and gives how long that took."""
        async with asyncio.timeout(300):
            while min(self._began) < since:
                await asyncio.sleep(0.01)
        return max(self._ended) - since

    async def all_at_once(self, kind: str) -> list[float]:
        """Everyone asks in the same instant, which pages do not do."""
        paths = [requests[kind] for requests in self._requests if kind in requests] * 2
        async with self._client() as client:
            return await asyncio.gather(*(_timed(client, path) for path in paths))

    def _client(self) -> httpx.AsyncClient:
        """It drops an idle connection before the service does, since it cannot retry as a browser would."""
        admin, limits = self._admin, httpx.Limits(keepalive_expiry=2)
        return httpx.AsyncClient(
            base_url=admin.base_url, headers=admin.headers, timeout=300, trust_env=False, limits=limits
        )

    async def _watch(self, number: int) -> None:
        news = asyncio.Event()
        async with self._client() as client, asyncio.TaskGroup() as group:
            group.create_task(_listen(client, news))
            while await news.wait():
                news.clear()
                began = time.perf_counter()
                for kind, path in self._requests[number].items():
                    self.times[kind].append(await _timed(client, path))
                self._began[number], self._ended[number] = began, time.perf_counter()
                await asyncio.sleep(_PAUSE)


async def _listen(client: httpx.AsyncClient, news: asyncio.Event) -> None:
    while True:
        async with client.stream("GET", "/api/v1/sites/load/events") as stream:
            async for line in stream.raise_for_status().aiter_lines():
                if line.startswith("data:"):
                    news.set()


async def _timed(client: httpx.AsyncClient, path: str) -> float:
    started = time.perf_counter()
    (await client.get(f"/sites/load{path}")).raise_for_status()
    return time.perf_counter() - started
