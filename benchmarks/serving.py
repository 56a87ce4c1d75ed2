"""A real service in a process of its own, on a store of its own."""

import os
import re
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import httpx
import psutil
import psycopg
from psycopg.conninfo import make_conninfo

from service.accounts.tokens import issue_token
from service.store.database import Store
from service.store.embedded import embedded_server

T = TypeVar("T")


@dataclass(frozen=True)
class Service:
    pid: int
    store: Store
    client: httpx.Client
    """An admin's."""

    def memory(self, kind: str = "VmRSS", pid: int | None = None) -> float:
        """In MB. VmHWM is the peak."""
        found = re.search(rf"{kind}:\s*(\d+)", Path(f"/proc/{pid or self.pid}/status").read_text())
        return int(found[1]) * 1024 / 1e6 if found else 0.0

    @contextmanager
    def peak_of_children(self) -> Iterator[list[float]]:
        """A list that gathers the peaks of the processes that the service starts, five times a second."""
        peaks, done = [0.0], threading.Event()

        def watch() -> None:
            while not done.wait(0.2):
                with suppress(OSError, psutil.Error):
                    peaks.extend(self.memory("VmHWM", c.pid) for c in psutil.Process(self.pid).children())

        threading.Thread(target=watch, daemon=True).start()
        try:
            yield peaks
        finally:
            done.set()


def wait(condition: Callable[[], T], seconds: float = 120, pause: float = 0.005) -> T:
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError
        time.sleep(pause)
    return result


@contextmanager
def serving() -> Iterator[Service]:
    with tempfile.TemporaryDirectory() as folder, new_store() as store:
        with store.transaction() as db:
            headers = {"Authorization": f"Bearer {issue_token(db, 'admin', 'load', None, 'load')[1]}"}
        settings = {key: value for key, value in os.environ.items() if not key.startswith("PLOMADA_")}
        settings["PLOMADA_DATABASE_URL"] = store.address
        log, command = Path(folder, "log"), [sys.executable, "-m", "service", "serve", "--port", "0"]
        with log.open("w") as file, subprocess.Popen(command, env=settings, stderr=file) as process:
            try:
                url = wait(lambda: re.search(r"serving on (\S+)", log.read_text()), pause=0.1)[1]
                with httpx.Client(base_url=url, headers=headers, timeout=900, trust_env=False) as client:
                    yield Service(process.pid, store, client)
            except Exception:
                print(log.read_text()[-4000:], file=sys.stderr)
                raise
            finally:
                process.terminate()


@contextmanager
def new_store() -> Iterator[Store]:
    """Embedded, or a new database of the server at PLOMADA_TEST_DATABASE_URL."""
    if not (server := os.environ.get("PLOMADA_TEST_DATABASE_URL")):
        with (
            tempfile.TemporaryDirectory() as folder,
            embedded_server(Path(folder)) as address,
            Store(address) as store,
        ):
            yield store
        return
    name = f"plomada_benchmark_{uuid.uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as db:
        db.execute(f"CREATE DATABASE {name} TEMPLATE template0")
        try:
            with Store(make_conninfo(server, dbname=name)) as store:
                yield store
        finally:
            db.execute(f"DROP DATABASE {name} WITH (FORCE)")
