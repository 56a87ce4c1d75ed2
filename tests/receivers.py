"""A real SMTP server and a real webhook receiver, on loopback."""

import email
import email.policy
import json
import socket
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller


class Mailbox:
    def __init__(self):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.mail, self._server = [], None

    def url(self, to="ana"):
        return f"mailto://127.0.0.1:{self.port}?from=plomada@example.com&to={to}@example.com"

    def start(self):
        self._server = Controller(self, "127.0.0.1", self.port, server_hostname="localhost", ready_timeout=60)
        self._server.start()

    def stop(self):
        if self._server:
            self._server.stop()
        self._server = None

    async def handle_DATA(self, server, session, envelope):
        self.mail.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


class Webhook(ThreadingHTTPServer):
    """Takes messages while `status` is 200. While `gate` is shut, a request hangs and is never taken."""

    def __init__(self):
        self.taken, self.attempts, self.status, self.gate = [], 0, 200, threading.Event()
        self.delay = 0
        self.gate.set()
        hook = self

        class Receiver(BaseHTTPRequestHandler):
            def do_POST(self):
                message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                status, open_ = hook.status, hook.gate.is_set()
                hook.attempts += 1
                if not open_:
                    hook.gate.wait(90)
                    return
                if status == 200:
                    hook.taken.append(message | {"path": self.path})
                time.sleep(hook.delay)
                self.send_response(status)
                self.send_header("Location", "/moved")
                self.end_headers()

            def do_GET(self):
                self.send_response(200)
                self.end_headers()

            def log_message(self, *arguments):
                pass

        super().__init__(("127.0.0.1", 0), Receiver)

    @contextmanager
    def serving(self):
        with self:
            threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()
            yield self
            self.gate.set()
            self.shutdown()

    def url(self, path="hook"):
        return f"http://127.0.0.1:{self.server_port}/{path}"
