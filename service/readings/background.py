import logging
import os
import threading
from pathlib import Path

from models.errors import InputError
from service.jobs.declare import loop
from service.readings.folder import POLL_SECONDS, WatchedFolder
from service.readings.mqtt import receive
from service.store.database import Store, one

log = logging.getLogger(__name__)


@loop
def watch_folders(store: Store, stop: threading.Event) -> None:
    """Each folder in PLOMADA_WATCH that is named after a site."""
    root = os.environ.get("PLOMADA_WATCH")
    if root and not Path(root).is_dir():
        log.error("PLOMADA_WATCH: %s is not a folder. Nothing is read from it until it is.", root)
    folders: dict[str, WatchedFolder] = {}
    while not stop.wait(POLL_SECONDS if root else None):
        with store.transaction() as db:
            sites = [row["id"] for row in db.execute("SELECT id FROM sites")]
        for site_id in sites:
            folder = Path(str(root), site_id)
            if folder.is_dir():
                folders.setdefault(site_id, WatchedFolder(store, site_id, folder)).poll()


@loop
def listen_to_broker(store: Store, stop: threading.Event) -> None:
    """In one process at a time, since a second with the same session would throw the first off the broker."""
    address = os.environ.get("PLOMADA_MQTT_URL")
    if not address:
        stop.wait()
        return
    with store.connect() as db:
        while not one(db.execute("SELECT pg_try_advisory_lock(hashtext('plomada.mqtt')) AS held"))["held"]:
            if stop.wait(5):
                return
        try:
            receive(store, address, stop)
        except InputError as error:
            log.error("%s", error)
            stop.wait()
        except OSError as error:
            log.error("The MQTT broker is not available: %s.", error)
            stop.wait(3)
