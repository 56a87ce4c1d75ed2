"""Take readings from an MQTT broker. A message on PREFIX/SITE/NAME is a file called NAME for that site."""

import hashlib
import logging
import threading
from typing import Any
from urllib.parse import unquote, urlsplit

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode
from paho.mqtt.reasoncodes import ReasonCode

from models.errors import InputError
from service.errors import NotFound
from service.readings.unattended import import_unattended
from service.store.database import Store

log = logging.getLogger(__name__)

_PORTS = {"mqtt": 1883, "mqtts": 8883}


def receive(store: Store, address: str, stop: threading.Event) -> None:
    """Until `stop`, or until the connection is lost. `address` is mqtt[s]://user:password@host:port/PREFIX.

    The broker keeps the session, and a message is acknowledged only once it is stored. So one that was sent
    with QoS 1 waits out a stop of the service or of its database.
    """
    try:
        parts = urlsplit(address)
        host, port = parts.hostname or "", parts.port or _PORTS[parts.scheme]
        if not host or parts.scheme not in _PORTS:
            raise ValueError
    except (ValueError, KeyError):
        remedy = "Write it like mqtts://user:password@host:8883/plomada."
        raise InputError("PLOMADA_MQTT_URL", "this is not a broker's address.", remedy) from None
    prefix = unquote(parts.path).strip("/") or "plomada"
    session = "plomada-" + hashlib.sha256(f"{parts.username}/{prefix}".encode()).hexdigest()[:15]
    client = Client(CallbackAPIVersion.VERSION2, session, clean_session=False, manual_ack=True)
    if parts.username:
        client.username_pw_set(unquote(parts.username), unquote(parts.password or ""))
    if parts.scheme == "mqtts":
        client.tls_set()

    def connected(client: Client, _: Any, flags: Any, reason: ReasonCode, properties: Any) -> None:
        if reason.is_failure:
            raise ConnectionError(f"it refused the connection: {reason}")
        client.subscribe(f"{prefix}/#", qos=1)

    def subscribed(client: Client, _: Any, number: int, reasons: list[ReasonCode], properties: Any) -> None:
        if any(reason.is_failure for reason in reasons):
            raise ConnectionError(f"it refused the subscription to {prefix}/#")
        log.info("Listening to %s/# on the MQTT broker at %s:%s.", prefix, host, port)

    def arrived(client: Client, _: Any, message: MQTTMessage) -> None:
        site_id, _, name = message.topic.removeprefix(prefix + "/").partition("/")
        try:
            if content := bytes(message.payload):
                # A message is whole, so a last line with no line break is not a cut one.
                ending = b"" if content.endswith((b"\n", b"]", b"}")) or b"\0" in content else b"\n"
                import_unattended(store, site_id, name[:255] or "mqtt", content + ending, "MQTT")
        except NotFound:
            log.warning("A message on %r names no site, and was dropped.", message.topic)
        client.ack(message.mid, message.qos)

    client.on_connect, client.on_subscribe, client.on_message = connected, subscribed, arrived
    client.connect(host, port, keepalive=120)
    try:
        while not stop.is_set():
            if client.loop(timeout=0.5) != MQTTErrorCode.MQTT_ERR_SUCCESS:
                raise ConnectionError("the connection was lost")
    finally:
        client.disconnect()
