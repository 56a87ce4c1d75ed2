from typing import Annotated, Literal

import typer

from service.commands import Data, open_store

command = typer.Typer(help="Manage API tokens.")


@command.command()
def create(
    role: Annotated[Literal["viewer", "engineer", "admin", "logger"], typer.Option(help="What it may do.")],
    name: Annotated[str, typer.Option(help="Who or what holds it.")] = "token",
    data: Data = None,
) -> None:
    """Print a new API token. Only its hash is kept."""
    from service.access import create_token

    with open_store(data) as store, store.transaction() as db:
        token = create_token(db, role, name)
    print(token)
