"""An HTTP server on loopback that hands each request to a site, and can be made to misbehave."""

import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit


class Request(NamedTuple):
    path: str
    query: dict
    headers: object
    body: bytes


@dataclass
class Response:
    body: str | bytes = ""
    status: int = 200
    headers: dict = field(default_factory=dict)
    is_cut: bool = False


@contextmanager
def serving(site):
    """The site gets `url` and `requests`. Its `meddle`, if set, may answer in its place."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            parts = urlsplit(self.path)
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            site.requests.append(request := Request(parts.path, dict(parse_qsl(parts.query)), self.headers, body))
            response = site.meddle(request) or site.answer(request)
            content = response.body.encode() if isinstance(response.body, str) else response.body
            headers = {"Content-Type": "text/html; charset=utf-8", "Content-Length": len(content)} | response.headers
            with suppress(ConnectionError):
                self.send_response(response.status)
                for name, value in headers.items():
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(content[: len(content) // 2] if response.is_cut else content)

        do_POST = do_GET

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        site.url, site.requests, site.meddle = f"http://127.0.0.1:{server.server_port}", [], lambda request: None
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield site
        finally:
            server.shutdown()
