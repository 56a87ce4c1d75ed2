"""The rate at which logger files go in over HTTP, reduced, screened and checked, against a bare COPY.

python -m benchmarks.importing [--files 5] [--scans 4000] [--large 100]
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from datetime import UTC
from itertools import islice
from pathlib import Path

import httpx

from benchmarks.reading import PIEZOMETERS, logger_lines, scans, site_text
from service.accounts.tokens import issue_token
from service.commands import open_store
from service.store.database import Store


def bare_copy(store: Store, first: int, count: int) -> float:
    """Seconds to COPY as many rows, ready made as text, into a table like that of the readings."""
    rows = "".join(
        f"{moment.replace(tzinfo=UTC)}\t{value}\t{series}\t0\n"
        for moment, values in islice(scans(first), count)
        for series, value in enumerate(values)
    ).encode()
    started = time.perf_counter()
    with store.transaction() as db, db.cursor().copy("COPY bare FROM STDIN") as copy:
        copy.write(rows)
    return time.perf_counter() - started


def compare(store: Store, client: httpx.Client, files: int, count: int, large: int) -> None:
    def post(first: int, count: int) -> float:
        content, started = "".join(islice(logger_lines(first), count + 1)), time.perf_counter()
        assert client.post("/load/readings", content=content).json()["new"] == count * len(PIEZOMETERS)
        return time.perf_counter() - started

    client.put("/load", content=site_text()).raise_for_status()
    pairs = [(post(i * count, count), bare_copy(store, i * count, count)) for i in range(files)]
    readings = files * count * len(PIEZOMETERS)
    ours, bare = (readings / sum(seconds) for seconds in zip(*pairs, strict=True))
    print(
        f"{readings:,} readings: {ours:,.0f} a second over HTTP, {bare:,.0f} by COPY; ratio {ours / bare:.2f}"
    )
    singles = sorted(post(files * count + i, 1) for i in range(21))
    print(f"One more scan of {len(PIEZOMETERS)} instruments: {1000 * singles[10]:.0f} ms (median)")
    if large:
        rows = large * 10**6 // len(next(islice(logger_lines(), 1, None)))
        print(f"One file of {large} MB: {rows * len(PIEZOMETERS):,} readings in {post(10**6, rows):.0f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=5)
    parser.add_argument("--scans", type=int, default=4000)
    parser.add_argument("--large", type=int, default=0, metavar="MB", help="then send one file of this size")
    options = parser.parse_args()
    os.environ.pop("PLOMADA_DATABASE_URL", None)
    with tempfile.TemporaryDirectory() as folder, open_store(Path(folder, "data")) as store:
        with store.transaction() as db:
            headers = {"Authorization": f"Bearer {issue_token(db, 'admin', 'load', None, 'benchmark')[1]}"}
            db.execute("CREATE TABLE bare (LIKE readings INCLUDING ALL)")
        log = Path(folder, "log")
        command = [sys.executable, "-m", "service", "serve", "--port", "0", "--data", f"{folder}/data"]
        with log.open("w") as file, subprocess.Popen(command, stdout=file, stderr=file) as service:
            try:
                while not (serving := re.search(r"serving on (\S+)", log.read_text())):
                    assert service.poll() is None, log.read_text()
                    time.sleep(0.2)
                address = f"{serving[1].rstrip('/')}/api/v1/sites"
                with httpx.Client(base_url=address, headers=headers, timeout=600, trust_env=False) as client:
                    compare(store, client, options.files, options.scans, options.large)
                peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{service.pid}/status").read_text())
                print(f"Peak memory of the service: {int(peak[1]) * 1024 / 1e6:.0f} MB")
            finally:
                service.terminate()


if __name__ == "__main__":
    main()
