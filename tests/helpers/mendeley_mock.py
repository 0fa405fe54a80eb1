"""A loopback server with the parts of Mendeley Data's public API that the workflow uses."""

import hashlib
import io
import json
import threading
import time
import zipfile
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit


def archive_of(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, body in files.items():
            archive.writestr(f"Top folder/Resting/{name}", body)
    return content.getvalue()


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def answer(self, body=b"", status=200, **headers):
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def listing(self, query):
        """Two entries to a page, whatever was asked for."""
        entries = [
            {
                "filename": name,
                "content_details": {
                    "download_url": f"{self.server.url}/redirect/{name}",
                    "sha256_hash": hashlib.sha256(body).hexdigest(),
                },
            }
            for name, body in self.server.files.items()
        ]
        return entries[int(query["$start"][0]) :][:2] if query["folder_id"] == ["b"] else []

    def do_GET(self):
        url = urlsplit(self.path)
        *_, folder, name = url.path.split("/")
        kind = {"folders": "folders", "ybhwtngzmm": "listing", "download": "zip"}.get(
            folder, folder
        )
        self.server.requests.append((kind, self.headers["User-Agent"]))
        if kind == "redirect":
            return self.answer(status=302, Location=f"/file/{name}")
        body = {
            "folders": lambda: json.dumps([{"id": "a", "name": "A"}, {"id": "b"}]).encode(),
            "listing": lambda: json.dumps(self.listing(parse_qs(url.query))).encode(),
            "zip": lambda: archive_of(self.server.files),
            "file": lambda: self.server.files[name],
        }[kind]()
        faults = self.server.faults.get(kind)
        match faults.pop(0) if faults else None:
            case None:
                self.answer(body)
            case "truncated":
                self.answer(body[: len(body) // 2], **{"Content-Length": len(body)})
            case "html":
                self.answer(b"<html>Just a moment...</html>")
            case "wrong hash":
                self.answer(body[::-1])
            case "silence":
                time.sleep(0.6)
            case status:
                self.answer(status=status)


@contextmanager
def serving(files):
    """`faults` maps folders, listing, file or zip to what goes wrong with its next requests."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.files, server.faults, server.requests = files, {}, []
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
