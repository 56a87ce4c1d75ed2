"""The files of translations."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any


@cache
def catalogue(name: str) -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / "spanish" / f"{name}.toml").read_text(encoding="utf-8"))
