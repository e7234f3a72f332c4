"""Serves the viewer's page and one city on loopback, until its standard input closes.

    python viewer_server.py PAGE_FOLDER CITY_FOLDER PORT

It prints its address, and at the end deletes the city's folder. A request is looked up among the files
that were there at the start, so no path is ever made from one. This runs on the standard library alone.
"""

import secrets
import shutil
import sys
import threading
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote

_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".css": "text/css",
    ".js": "text/javascript",
    ".json": "application/json",
    ".glb": "model/gltf-binary",
    ".png": "image/png",
    ".jpg": "image/jpeg",
    ".webp": "image/webp",
}
_POLICY = "default-src 'self' blob: data:; script-src 'self'; frame-ancestors 'none'"


class _CityServer(ThreadingHTTPServer):
    # On Windows this would let it take a port that is in use.
    allow_reuse_address = sys.platform != "win32"

    def __init__(self, page: Path, city: Path, port: int) -> None:
        super().__init__(("127.0.0.1", port), _FileHandler)
        # Other users of the machine can reach loopback too, and cannot guess this.
        self.home = f"/{secrets.token_urlsafe(12)}/"
        self.files = {
            self.home + prefix + file.relative_to(folder).as_posix(): file
            for prefix, folder in (("", page), ("city/", city))
            for file in folder.rglob("*")
            if file.suffix in _TYPES and file.is_file() and not file.is_symlink()
        }
        self.files[self.home] = page / "index.html"


class _FileHandler(BaseHTTPRequestHandler):
    server: _CityServer

    def do_GET(self) -> None:
        host = self.headers.get("Host", "").partition(":")[0]
        file = self.server.files.get(unquote(self.path.partition("?")[0]))
        # A web page can point a name of its own at loopback.
        if host not in ("127.0.0.1", "localhost") or file is None:
            self.send_error(HTTPStatus.NOT_FOUND)
            return
        with suppress(ConnectionError), file.open("rb") as content:
            self.send_response(HTTPStatus.OK)
            self.send_header("Content-Type", _TYPES[file.suffix])
            self.send_header("Content-Length", str(file.stat().st_size))
            self.send_header("Content-Security-Policy", _POLICY)
            self.send_header("X-Content-Type-Options", "nosniff")
            self.end_headers()
            shutil.copyfileobj(content, self.wfile)

    def log_message(self, *_: object) -> None:
        pass


def _serve(page: Path, city: Path, port: int) -> None:
    try:
        server = _CityServer(page, city, port)
    except OSError as error:
        print(error.strerror, flush=True)
        return
    with server:
        print(f"http://127.0.0.1:{server.server_port}{server.home}", flush=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        sys.stdin.buffer.read()
        server.shutdown()


if __name__ == "__main__":
    try:
        _serve(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]))
    finally:
        shutil.rmtree(sys.argv[2], ignore_errors=True)
