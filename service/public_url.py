"""The address at which people reach the service."""

import os


def public_url() -> str:
    return (os.environ.get("PLOMADA_URL") or "http://127.0.0.1:8000").rstrip("/")
