from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from models.errors import InputError
from service.readings.options import tell


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Made if it does not exist.")],
) -> None:
    """Write a commented site file and reading templates to start from."""
    files = sorted((resources.files("service") / "starter").iterdir(), key=lambda file: file.name)
    for file in files:
        if (folder / file.name).exists():
            raise InputError(
                str(folder / file.name), "it exists, and init overwrites nothing.", "Use a new folder."
            )
    folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        (folder / file.name).write_bytes(file.read_bytes())
    tell(f"Wrote {', '.join(file.name for file in files)} in {folder}. Their numbers are synthetic.")
    tell(f"Edit site.toml, then run: plomada check {folder / 'site.toml'}")
