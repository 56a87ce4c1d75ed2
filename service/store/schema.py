"""Bring a database up to this program's schema, all at once or not at all."""

from importlib.metadata import distribution
from pathlib import Path

import psycopg
from psycopg.rows import DictRow

from models.errors import InputError

MIGRATIONS = Path(__file__).with_name("migrations")

_LEDGER = """
CREATE TABLE plomada_migrations (
    owner text NOT NULL,
    name text NOT NULL,
    applied_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (owner, name)
)"""
_ENTRY = "INSERT INTO plomada_migrations (owner, name) VALUES (%s, %s)"


def migrate(db: psycopg.Connection[DictRow]) -> None:
    """Apply the numbered SQL files that it lacks: the job queue's, which its library ships, then ours."""
    queue = Path(str(distribution("procrastinate").locate_file("procrastinate/sql")))
    files = {
        (owner, file.stem): file
        for owner, folder in (("procrastinate", queue / "migrations"), ("plomada", MIGRATIONS))
        for file in sorted(folder.glob("*.sql"))
    }
    with db.transaction():
        db.execute("SELECT pg_advisory_xact_lock(hashtextextended('plomada migrations', 0))")
        if not db.execute("SELECT WHERE to_regclass('plomada_migrations') IS NOT NULL").rowcount:
            db.execute(_LEDGER)
            db.execute((queue / "schema.sql").read_bytes())
            for key in files:
                if key[0] == "procrastinate":
                    db.execute(_ENTRY, key)
        applied = {(row["owner"], row["name"]) for row in db.execute("SELECT * FROM plomada_migrations")}
        if unknown := applied - files.keys():
            cause = f"a newer release of Plomada has changed it (migration {max(unknown)[1]})."
            raise InputError("the database", cause, "Upgrade Plomada. The database was left as it is.")
        for key, file in files.items():
            if key not in applied:
                db.execute(file.read_bytes())
                db.execute(_ENTRY, key)
