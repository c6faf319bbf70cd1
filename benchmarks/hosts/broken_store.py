"""A server in the place of a store that is down. It answers every request with one status, or never."""

import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class BrokenStore(ThreadingHTTPServer):
    def __init__(self, ip: str, port: int, status: int | None) -> None:
        super().__init__((ip, port), _Handler)
        self.status, self.requests, self.closed = status, 0, threading.Event()

    def server_close(self) -> None:
        self.closed.set()
        super().server_close()


class _Handler(BaseHTTPRequestHandler):
    def answer(self) -> None:
        self.server.requests += 1
        if self.server.status is None:
            self.server.closed.wait()
            return
        self.send_response(self.server.status)
        self.send_header("Content-Length", "0")
        self.end_headers()

    do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = answer

    def log_message(self, *_: object) -> None:
        pass


if __name__ == "__main__":
    with BrokenStore(sys.argv[1], int(sys.argv[2]), 503) as server:
        print("Running on", flush=True)
        server.serve_forever()
