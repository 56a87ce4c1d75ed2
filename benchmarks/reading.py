"""Time and peak memory of `plomada read`: as files grow to 100 MB, and on files past a limit.

python -m benchmarks.reading [--sizes 10 30 100]
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path

import numpy as np

from tests.ingest.test_limits import PAST_A_LIMIT

PIEZOMETERS = [f"PZ-{number}" for number in range(1, 51)]
MEMORY_CAP = 1_500_000_000
"""Of address space, which is well above the memory in use."""


def site_text() -> str:
    """Fifty vibrating-wire piezometers, with a trigger on each."""
    text = 'format = 1\nid = "load"\nname = "Load"\ntimezone = "UTC"\ngroundwater = {water_table = 2}\n'
    text += 'triggers = [{name = "deep", instruments = "*", quantity = "drawdown", above = {red = "9 m"}}]\n'
    for name in PIEZOMETERS:
        text += f'[[instruments]]\nname = "{name}"\nkind = "piezometer"\nx = 0\ny = 0\ndepth = 20\n'
        text += (
            f'[[calibrations]]\ninstrument = "{name}"\nkind = "linear"\nunit = "kPa"\nG = -0.1\nR0 = 9500\n'
        )
    return text


def scans(first: int = 0) -> Iterator[tuple[datetime, list[float]]]:
    rng = np.random.default_rng(first)
    for minute in count(first):
        yield (
            datetime(2020, 1, 1) + timedelta(minutes=minute),
            rng.normal(2800, 0.2, len(PIEZOMETERS)).tolist(),
        )


def logger_lines(first: int = 0) -> Iterator[str]:
    yield (
        "TOA5,load,CR6,1\nTIMESTAMP," + ",".join(PIEZOMETERS) + "\nTS" + ",Hz" * len(PIEZOMETERS) + "\n,Smp\n"
    )
    for time, values in scans(first):
        yield f'"{time}",' + ",".join(f"{value:.2f}" for value in values) + "\n"


def table_lines() -> Iterator[str]:
    yield "time,instrument,quantity,depth,value,unit\n"
    for time, values in scans():
        rows = zip(PIEZOMETERS, values, strict=True)
        yield "".join(f"{time.isoformat()},{name},drawdown,,{value / 1000:.4f},m\n" for name, value in rows)


def run(*arguments: Path | str, cap: int = resource.RLIM_INFINITY) -> tuple[int, float, float]:
    """The exit status, the seconds of CPU and the peak MB of the command."""
    process = subprocess.Popen(
        [sys.executable, "-m", "service", "read", *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (cap, cap)),
    )
    _, status, usage = os.wait4(process.pid, 0)
    return os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="*", default=[10, 30, 100], metavar="MB")
    with tempfile.TemporaryDirectory() as folder:
        path, site = Path(folder, "file"), Path(folder, "site.toml")
        site.write_text(site_text())
        for title, lines in (("logger", logger_lines), ("readings table", table_lines)):
            for size in parser.parse_args().sizes:
                with path.open("w") as file:
                    rest, written = lines(), 0
                    while written < size * 1e6:
                        written += file.write(next(rest))
                for how, options in (("as written", ()), ("reduced", ("--site", site))):
                    status, seconds, peak = run(path, *options)
                    assert status == 0
                    print(
                        f"{title:15} {size:4} MB {how:11} {seconds:6.1f} s of CPU {peak:6.0f} MB", flush=True
                    )
        for content, limit in PAST_A_LIMIT:
            made = content()
            path.write_bytes(made.encode() if isinstance(made, str) else made)
            del made
            status, seconds, peak = run(path, cap=MEMORY_CAP)
            print(
                f"past the limit: {limit:20} exit {status} {seconds:6.1f} s of CPU {peak:6.0f} MB", flush=True
            )


if __name__ == "__main__":
    main()
