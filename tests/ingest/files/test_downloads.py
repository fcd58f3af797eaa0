import hashlib
import io
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from lotka.core.errors import LotkaError
from lotka.ingest.files import downloads
from lotka.ingest.files.downloads import Download, obtain
from lotka.pipeline.config import resolve

TABLE = b"species,mass_kg\nAlpha primus,1\n"
CHECKSUM = hashlib.sha256(TABLE).hexdigest()


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("Data/zipped.csv", TABLE)
    bodies, asked = ({"/plain": TABLE, "/all.zip": packed.getvalue(), "/cut": TABLE[:9], "/page.zip": b"<html>"}, [])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            body = bodies.get(self.path, b"")
            self.send_response(200 if body else 404)
            self.send_header("Content-Length", str(len(body) + 100 * (self.path == "/cut")))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{http.server_port}", asked
        http.shutdown()


def test_the_preset_fetches_unzips_checks_and_caches(server, tmp_path, monkeypatch):
    address, asked = server
    files = (Download("plain.csv", f"{address}/plain", CHECKSUM), Download("zipped.csv", f"{address}/all.zip"))
    monkeypatch.setattr(downloads, "MAMMAL_DATABASES", files)
    monkeypatch.setenv("LOTKA_CACHE", str(tmp_path))
    for _ in range(2):
        config = resolve([], {"preset": "mammals"})
    assert [file["path"] for file in config["traits"]] == [str(tmp_path / "plain.csv"), str(tmp_path / "zipped.csv")]
    assert (tmp_path / "zipped.csv").read_bytes() == TABLE and asked == ["/plain", "/all.zip"]
    assert config["filter"]["class"] == ["Mammalia"] and not config["harvest"]


@pytest.mark.parametrize(
    ("route", "checksum"), [("/gone", ""), ("/cut", ""), ("/plain", "0" * 64), ("/all.zip", ""), ("/page.zip", "")]
)
def test_a_failed_download_says_what_to_fetch_and_leaves_nothing(server, tmp_path, route, checksum):
    with pytest.raises(LotkaError) as error:
        obtain((Download("wanted.csv", server[0] + route, checksum),), tmp_path, fetch=True)
    assert all(part in str(error.value) for part in ("wanted.csv", server[0] + route, str(tmp_path)))
    assert not list(tmp_path.iterdir())


def test_local_copies_are_checked_and_nothing_is_fetched(server, tmp_path):
    (tmp_path / "edited.csv").write_bytes(TABLE + b"\n")
    files = tuple(Download(name, f"{server[0]}/plain", CHECKSUM) for name in ("edited.csv", "absent.csv"))
    with pytest.raises(LotkaError, match=r"(?s)edited.csv: .*checksum differs.*absent.csv: it is not there"):
        obtain(files, tmp_path, fetch=False)
    assert not server[1] and (tmp_path / "edited.csv").exists()
