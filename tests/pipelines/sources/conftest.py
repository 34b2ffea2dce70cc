"""A mock server on loopback."""

import hashlib
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest


class Site(BaseHTTPRequestHandler):
    """Serves `files`, after first acting out each of `faults`. A tuple is a whole answer: status, headers, body."""

    def do_GET(self):
        site = self.server
        site.accepted = self.headers["Accept"]
        body, fault = site.files.get(self.path), site.faults.pop(0) if site.faults else None
        if isinstance(fault, tuple):
            self.send_response(fault[0], f"Asked for {self.path}")
            for name, value in fault[1].items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(fault[2])
            return
        tag = f'"{hashlib.sha256(body or b"").hexdigest()}"'
        status = 404 if body is None else 304 if self.headers["If-None-Match"] == tag else 200
        status = 429 if isinstance(fault, int) else status
        site.log.append((self.path, status, time.monotonic()))
        if fault == "stall":
            time.sleep(1)
            return
        self.send_response(status)
        headers = {200: {"ETag": tag, "Content-Length": len(body or b"")}, 429: {"Retry-After": fault}}
        for name, value in headers.get(status, {}).items():
            self.send_header(name, value)
        self.end_headers()
        if status == 200:
            self.wfile.write(body[:3] if fault == "cut" else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def site(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("FRED_API_KEY", raising=False)
    with ThreadingHTTPServer(("127.0.0.1", 0), Site) as server:
        server.files, server.faults, server.log = {"/q.csv": b"version one"}, [], []
        server.address = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()
