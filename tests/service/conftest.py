"""Real PostgreSQL for every test: the embedded server, or the one at PLOMADA_TEST_DATABASE_URL."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
import uuid
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path
from unittest.mock import patch

import httpx
import psycopg
import pytest
from fastapi.testclient import TestClient
from psycopg.conninfo import make_conninfo

from service.accounts.tokens import issue_token
from service.jobs.running import background_work
from service.store.database import Store
from service.store.embedded import embedded_server
from service.web.app import create_app

ROOT = Path(__file__).resolve().parents[2]
PLOMADA = [sys.executable, "-m", "service"]


def _environment(settings):
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("PLOMADA_")}
    return inherited | {"PYTHONPATH": str(ROOT)} | {key: str(value) for key, value in settings.items()}


def _wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return result


@contextmanager
def _new_database(server, template="template0"):
    name = f"plomada_test_{uuid.uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as db:
        db.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
    yield name
    with psycopg.connect(server, autocommit=True) as db:
        db.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(scope="session")
def wait_for():
    """wait_for(condition) gives the condition's first true value."""
    return _wait_for


@pytest.fixture(scope="session")
def postgres(tmp_path_factory):
    given = os.environ.get("PLOMADA_TEST_DATABASE_URL")
    with nullcontext(given) if given else embedded_server(tmp_path_factory.mktemp("postgres")) as address:
        if not given:
            # These databases need not survive a power cut, and dropping one waits for a checkpoint.
            with psycopg.connect(address, autocommit=True) as db:
                db.execute("ALTER SYSTEM SET fsync = off")
                db.execute("SELECT pg_reload_conf()")
        yield address


@pytest.fixture(scope="session")
def template(postgres):
    with _new_database(postgres) as name:
        # A database with TimescaleDB is never idle, and so cannot be copied. Each copy adopts it by itself.
        with patch("service.store.timescale.adopt"), Store(make_conninfo(postgres, dbname=name)):
            pass
        with psycopg.connect(postgres, autocommit=True) as db:
            db.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")  # Keeps its scheduler out as well.
        yield name


@pytest.fixture
def empty_database(postgres):
    with _new_database(postgres) as name:
        yield make_conninfo(postgres, dbname=name)


@pytest.fixture
def database(postgres, template):
    """The connection string of a migrated database that is this test's alone."""
    with _new_database(postgres, template) as name:
        yield make_conninfo(postgres, dbname=name)


@pytest.fixture
def store(database):
    with Store(database) as store:
        yield store


@pytest.fixture
def token(store):
    with store.transaction() as db:
        return issue_token(db, "admin", "tests", None, "tests")[1]


@pytest.fixture
def client(store, token):
    """The application in this process, as an admin. Jobs wait unless the test also asks for `worker`."""
    with TestClient(create_app(store), headers={"Authorization": f"Bearer {token}"}) as client:
        yield client


@pytest.fixture
def worker(store):
    """Jobs, the calendar and the loops, in threads of this process."""
    with background_work(store):
        yield


@pytest.fixture
def plomada(tmp_path):
    """plomada("read", path, SETTING="x") runs the command in a process of its own."""

    def run(*arguments, **settings):
        env = _environment({"PLOMADA_DATA": tmp_path / "data"} | settings)
        command = [*PLOMADA, *map(str, arguments)]
        return subprocess.run(command, env=env, cwd=tmp_path, capture_output=True, text=True, timeout=300)

    return run


class Process:
    """A command that stays running. One that serves has a `url` and a `client`."""

    def __init__(self, arguments, settings, log):
        self._log = log
        with log.open("w") as file:
            command, env = [*PLOMADA, *map(str, arguments)], _environment(settings)
            self.process = subprocess.Popen(command, env=env, cwd=log.parent, stdout=file, stderr=file)

    @property
    def log(self):
        return self._log.read_text()

    def wait_until_serving(self, token):
        def announced():
            assert self.process.poll() is None, self.log
            return re.search(r'serving on ([^\s"]+)', self.log)

        self.url = _wait_for(announced)[1]
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        self.client = httpx.Client(base_url=self.url, headers=headers, timeout=90, trust_env=False)
        self.client.get("/health").raise_for_status()
        return self

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        return self.process.wait(90)

    def kill(self):
        self.stop(signal.SIGKILL)


@pytest.fixture
def launch(tmp_path):
    """launch("worker", SETTING="x") starts a command, and stops it when the test ends."""
    with ExitStack() as stack:

        def start(*arguments, **settings):
            process = Process(arguments, settings, tmp_path / f"{uuid.uuid4().hex}.log")
            stack.callback(lambda: print(process.log))
            stack.callback(process.stop)
            return process

        yield start


@pytest.fixture
def serve(database, token, launch):
    """serve(SETTING="x") starts a real `plomada serve` on this test's database, as often as it is called."""

    def start(*arguments, **settings):
        settings = {"PLOMADA_DATABASE_URL": database} | settings
        return launch("serve", "--port", 0, *arguments, **settings).wait_until_serving(token)

    return start


@pytest.fixture(scope="module")
def browser():
    """Chromium under Playwright, from PLOMADA_TEST_CHROMIUM or from PATH."""
    from playwright.sync_api import sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("PLOMADA_TEST_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    if not path:
        reason = "Chromium is not on PATH, and PLOMADA_TEST_CHROMIUM is not set"
        pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
        yield browser
        browser.close()
