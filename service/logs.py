"""The log of a process that stays running."""

import logging

import psycopg


def log_to_stderr() -> None:
    handler = logging.StreamHandler()
    handler.addFilter(_shorten_outage)
    form = "%(asctime)s %(levelname)s %(name)s: %(message)s"
    logging.basicConfig(level=logging.WARNING, format=form, handlers=[handler])
    logging.getLogger("service").setLevel(logging.INFO)


def _shorten_outage(record: logging.LogRecord) -> bool:
    """When the database goes away every thread says so, and their tracebacks would bury the cause."""
    error = record.exc_info[1] if record.exc_info else None
    while error and not isinstance(error, psycopg.OperationalError):
        error = error.__cause__
    if error:
        record.msg = " ".join(f"{record.getMessage()} ({error})".split())
        record.args = record.exc_info = record.exc_text = None
    return True
