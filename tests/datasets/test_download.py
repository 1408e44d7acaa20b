"""Downloads, against a server on loopback that publishes a made-up walk."""

import hashlib
import http.server
import os
import socket
import subprocess
import sys
import threading

import numpy as np
import pytest

import gaitseg as gs

WALK = "".join(
    f"{i / 100}\t" + "\t".join(str(i + c) for c in range(18)) + "\r\n" for i in range(200)
).encode()
WALK_URL = "/gaitpdb/1.0.0/GaCo01_01.txt"
SUMS_URL = "/gaitpdb/1.0.0/SHA256SUMS.txt"
SUMS = "".join(f"{hashlib.sha256(WALK).hexdigest()} {n}.txt\n" for n in ("GaCo01_01", "GaCo02_01", "format"))


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        body = self.server.files.get(self.path)
        if self.path == WALK_URL and self.server.refusals:
            self.send_response(self.server.refusals.pop())
            self.send_header("Retry-After", "0")
            self.end_headers()
            return
        if body is None:
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if self.path in self.server.cut_short else body)

    def log_message(self, *args):
        pass


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """An empty cache, no local data, and for a server a port on loopback where nothing listens."""
    monkeypatch.delenv("GAITSEG_DATA", raising=False)
    monkeypatch.setenv("GAITSEG_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("GAITSEG_MIRROR", f"http://127.0.0.1:{closed.getsockname()[1]}")
        yield tmp_path / "cache"


@pytest.fixture
def server(cache, monkeypatch):
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files = {WALK_URL: WALK, SUMS_URL: SUMS.encode()}
        server.requests, server.cut_short, server.refusals = [], set(), []
        monkeypatch.setenv("GAITSEG_MIRROR", f"http://127.0.0.1:{server.server_port}/")
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def files_in(folder):
    return sorted(path.name for path in folder.rglob("*") if path.is_file())


def put_walk(root, content, monkeypatch):
    (root / "gaitpdb/1.0.0").mkdir(parents=True)
    (root / WALK_URL[1:]).write_bytes(content)
    monkeypatch.setenv("GAITSEG_DATA", str(root))


def test_downloads_once_with_a_progress_bar(server, cache, capsys):
    assert gs.datasets.records("gaitpdb", local=True) == []
    for _ in range(2):
        np.testing.assert_array_equal(
            gs.datasets.load_gaitpdb("GaCo01_01")["right_total"], np.arange(200) + 17
        )
    assert server.requests == [SUMS_URL, WALK_URL]
    assert "100%" in capsys.readouterr().err
    assert files_in(cache) == ["GaCo01_01.txt", "SHA256SUMS.txt"]
    assert gs.datasets.records("gaitpdb", local=True) == ["GaCo01_01"]
    assert gs.datasets.records("gaitpdb") == ["GaCo01_01", "GaCo02_01"]


def test_a_record_of_several_files_is_downloaded_whole(server):
    header = "als2 2 300 2\nals2.let 16 100 16 0 1 3 0 left-foot\nals2.rit 16 100 16 0 3 7 0 right-foot\n"
    files = {"als2.hea": header.encode(), "als2.let": b"\1\0\2\0", "als2.rit": b"\3\0\4\0"}
    sums = "".join(f"{hashlib.sha256(body).hexdigest()}  {name}\n" for name, body in files.items())
    server.files = {f"/gaitndd/1.0.0/{n}": b for n, b in (files | {"SHA256SUMS.txt": sums.encode()}).items()}
    server.cut_short = {"/gaitndd/1.0.0/als2.rit"}
    with pytest.raises(OSError, match=r"als2\.rit"):
        gs.datasets.load_gaitndd("als2")
    assert gs.datasets.records("gaitndd", local=True) == []
    server.cut_short = set()
    assert gs.datasets.load_gaitndd("als2")[["left", "right"]].tolist() == [[0.01, 0.03], [0.02, 0.04]]


@pytest.mark.parametrize(
    ("fault", "cause"), [("altered", "checksum"), ("cut", "download"), ("absent", "404")]
)
def test_a_broken_download_leaves_nothing_and_can_be_retried(server, cache, fault, cause):
    server.files[WALK_URL] = {"altered": WALK.replace(b"7", b"8"), "cut": WALK, "absent": None}[fault]
    server.cut_short = {WALK_URL} if fault == "cut" else set()
    with pytest.raises(OSError, match=cause):
        gs.datasets.load_gaitpdb("GaCo01_01")
    assert files_in(cache) == ["SHA256SUMS.txt"]
    server.files[WALK_URL], server.cut_short = WALK, set()
    assert len(gs.datasets.load_gaitpdb("GaCo01_01")) == 200


def test_a_login_page_is_not_kept_as_the_checksum_list(server, cache):
    server.files[SUMS_URL] = b"<html>Please sign in</html>"
    with pytest.raises(OSError, match="not a list of checksums"):
        gs.datasets.load_gaitpdb("GaCo01_01")
    assert files_in(cache) == []


def test_offline_says_which_file_to_put_where(cache):
    with pytest.raises(OSError, match="offline") as error:
        gs.datasets.load_gaitpdb("GaCo01_01")
    assert WALK_URL in str(error.value)
    assert str(cache / "gaitpdb" / "1.0.0") in str(error.value)
    assert files_in(cache) == []
    (cache / WALK_URL[1:]).write_bytes(WALK)
    assert gs.datasets.load_gaitpdb("GaCo01_01").rate == 100


def test_the_users_folder_comes_first(server, tmp_path, monkeypatch):
    put_walk(tmp_path, WALK, monkeypatch)
    assert gs.datasets.load_gaitpdb("GaCo01_01").metadata["subject"] == "GaCo01"
    assert server.requests == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (WALK[:-30], "line 200: the file ends after 12 of the row's 19"),
        (b"", "empty"),
        (WALK.replace(b"0.05\t", b"x\t"), "line 6"),
        (WALK.replace(b"0.05\t", b"0.03\t"), "line 6: the time"),
    ],
    ids=["cut", "empty", "text", "time"],
)
def test_a_damaged_local_file_is_refused(tmp_path, monkeypatch, content, cause):
    put_walk(tmp_path, content, monkeypatch)
    with pytest.raises(gs.FormatError, match=cause):
        gs.datasets.load_gaitpdb("GaCo01_01")


def test_an_unpublished_record_gets_a_suggestion(server):
    with pytest.raises(gs.InputError, match="did you mean 'GaCo01_01'"):
        gs.datasets.load_gaitpdb("GaCo01_09")


@pytest.mark.parametrize("name", ["", "../GaCo01_01", "GaCo01_01.txt", "control1", None, 3])
def test_a_malformed_name_is_refused_without_a_request(server, name):
    with pytest.raises(gs.InputError, match="names look like 'GaPt03_01'"):
        gs.datasets.load_gaitpdb(name)
    assert server.requests == []


def test_records_checks_its_arguments():
    with pytest.raises(gs.InputError, match="'gaitpdb', 'gaitndd'"):
        gs.datasets.records("gait")
    with pytest.raises(gs.InputError, match="local"):
        gs.datasets.records("gaitpdb", local="yes")


def test_a_notebook_without_ipywidgets_gets_no_warning(monkeypatch, tmp_path):
    put_walk(tmp_path, WALK, monkeypatch)
    monkeypatch.delenv("GAITSEG_CACHE")
    script = """
import sys, types
shell = types.SimpleNamespace(config={"IPKernelApp": {}})
sys.modules["IPython"] = types.SimpleNamespace(get_ipython=lambda: shell)
sys.modules.update({"ipykernel.zmqshell": shell, "ipywidgets": None})
"""
    for line, warns in (
        ("import pooch", True),
        ("import gaitseg as gs; gs.datasets.load_gaitpdb('GaCo01_01')", False),
    ):
        done = subprocess.run(
            [sys.executable, "-c", script + line], capture_output=True, text=True, check=True
        )
        assert ("TqdmWarning" in done.stderr) == warns


@pytest.mark.parametrize("refusals", [[429], [503, 500, 502]])
def test_a_busy_server_is_asked_again(server, refusals):
    server.refusals = list(refusals)
    assert len(gs.datasets.load_gaitpdb("GaCo01_01")) == 200
    assert server.requests.count(WALK_URL) == len(refusals) + 1


@pytest.mark.parametrize(("status", "requests"), [(503, 4), (403, 1)])
def test_a_server_that_keeps_refusing_is_given_up(server, status, requests):
    server.refusals = [status] * 9
    with pytest.raises(OSError, match=f"could not download.*{status}"):
        gs.datasets.load_gaitpdb("GaCo01_01")
    assert server.requests.count(WALK_URL) == requests


@pytest.mark.parametrize("umask", [0o002, 0o077])
def test_downloads_have_the_permissions_of_any_new_file(server, cache, tmp_path, umask):
    before = os.umask(umask)
    try:
        gs.datasets.load_gaitpdb("GaCo01_01")
        (tmp_path / "new").touch()
    finally:
        os.umask(before)
    assert {path.stat().st_mode for path in cache.rglob("*.txt")} == {(tmp_path / "new").stat().st_mode}
