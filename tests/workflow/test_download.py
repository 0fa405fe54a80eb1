import errno
from unittest.mock import Mock

import pytest
from mendeley_mock import archive_of, serving

from paper.download import Client, DownloadError
from paper.mendeley import fetch_recording, list_recordings

FILES = {f"000{k}.mat": f"the bytes of file {k}".encode() * 50 for k in range(1, 6)}
FAULTS = [403, 429, 500, "truncated", "html", "wrong hash", "silence"]
CLIENT = Client(timeout=0.5, attempts=2, pause=0)


@pytest.fixture
def server():
    with serving(FILES) as running:
        yield running


def fetch(server, data):
    return fetch_recording("0005", data, server.url, CLIENT).read_bytes()


def asked(server, kind):
    return sum(asked_kind == kind for asked_kind, _ in server.requests)


def test_it_pages_follows_a_redirect_and_downloads_once(server, tmp_path):
    assert fetch(server, tmp_path) == FILES["0005.mat"]
    assert (asked(server, "file"), asked(server, "zip")) == (1, 0)
    assert all(agent.startswith("fhnabc/") for _, agent in server.requests)
    server.requests.clear()
    assert fetch(server, tmp_path) == FILES["0005.mat"] and not server.requests


@pytest.mark.parametrize("fault", [429, 500, "truncated", "html", "wrong hash"])
@pytest.mark.parametrize("kind", ["listing", "file"])
def test_a_passing_fault_is_retried(server, tmp_path, kind, fault):
    server.faults = {kind: [fault]}
    assert fetch(server, tmp_path) == FILES["0005.mat"] and not asked(server, "zip")


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("kind", ["folders", "file"])
def test_a_lasting_fault_falls_back_on_the_archive(server, tmp_path, kind, fault):
    server.faults = {kind: [fault] * 9}
    assert fetch(server, tmp_path) == FILES["0005.mat"]
    assert asked(server, kind) == (1 if fault == 403 else CLIENT.attempts)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_failure_leaves_no_file(server, tmp_path, fault):
    server.faults = {"file": [fault] * 9, "zip": [fault] * 9}
    with pytest.raises(DownloadError):
        fetch(server, tmp_path)
    assert [path for path in tmp_path.rglob("*.*") if path.suffix != ".lock"] == []


@pytest.mark.parametrize(
    ("name", "content"),
    [("0005.mat", FILES["0005.mat"]), ("any name.zip", archive_of(FILES))],
    ids=["file", "archive"],
)
def test_what_the_user_dropped_needs_no_network(server, tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert fetch(server, tmp_path) == FILES["0005.mat"] and not server.requests


@pytest.mark.parametrize("faults", [{}, {"folders": [403]}])
def test_it_lists_the_whole_dataset(server, tmp_path, faults):
    server.faults = faults
    assert list_recordings(tmp_path, server.url, CLIENT) == [name[:4] for name in FILES]


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_the_archive_is_fetched_where_there_is_no_flock(server, tmp_path, code, monkeypatch):
    monkeypatch.setattr("fcntl.flock", Mock(side_effect=OSError(code, "no locks here")))
    server.faults = {"folders": [403]}
    assert fetch(server, tmp_path) == FILES["0005.mat"]
    assert not list(tmp_path.rglob("*.lock"))
