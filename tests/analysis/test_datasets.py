import hashlib
import socket
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pandas as pd
import pytest

from contest_lib.analysis.datasets import Download, build, obtain

CONTENT = b"chr1\t1\t2\n"
CHECKSUM = hashlib.sha256(CONTENT).hexdigest()

pytest.importorskip("pooch")


@pytest.fixture
def online(monkeypatch):
    monkeypatch.delenv("CONTEST_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def served(tmp_path, online):
    """The address of a file on a server of this test's own."""
    (tmp_path / "a.bed").write_bytes(CONTENT)
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        yield f"http://127.0.0.1:{server.server_port}/a.bed"
        server.shutdown()
        thread.join()


def test_a_download_with_the_pinned_checksum(served, tmp_path):
    assert obtain(Download(served, CHECKSUM, "maps"), tmp_path / "cache").read_bytes() == CONTENT


def test_a_download_with_another_checksum_is_refused_and_not_kept(served, tmp_path):
    with pytest.raises(ValueError, match="has another checksum"):
        obtain(Download(served, "0" * 64, "maps"), tmp_path / "cache")
    assert not list((tmp_path / "cache").iterdir())


def test_no_server(online, tmp_path):
    # Bound but not listening: the port is ours, and refuses connections.
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{silent.getsockname()[1]}/a.bed"
        with pytest.raises(ValueError, match=r"could not be downloaded.*maps/a.bed.*CONTEST_DATA"):
            obtain(Download(url, CHECKSUM, "maps"), tmp_path)


def test_a_local_copy_is_used_and_checked(served, tmp_path, monkeypatch):
    monkeypatch.setenv("CONTEST_DATA", str(tmp_path))
    copy = tmp_path / "maps" / "a.bed"
    copy.parent.mkdir()
    copy.write_bytes(CONTENT)
    assert obtain(Download(served, CHECKSUM, "maps"), tmp_path / "cache") == copy
    copy.write_bytes(CONTENT[:-1])
    with pytest.raises(ValueError, match="pinned checksum"):
        obtain(Download(served, CHECKSUM, "maps"), tmp_path / "cache")


def test_the_r_files_become_the_table_of_spikes(real_data, tmp_path):
    build(tmp_path / "cockroach.csv")
    built, expected = (
        pd.read_csv(path).sort_values(["odour", "neuron", "trial", "time"], ignore_index=True)
        for path in (tmp_path / "cockroach.csv", real_data / "cockroach" / "spikes.csv")
    )
    pd.testing.assert_frame_equal(built, expected, atol=1e-9, rtol=0)


@pytest.mark.parametrize(
    ("name", "first", "weeks", "cases"),
    [("campyDE", "2001-12-31", 522, 604_962), ("salmNewport", "2004-01-05", 528, 1374)],
)
def test_the_weekly_series(real_data, tmp_path, name, first, weeks, cases):
    pytest.importorskip("rdata")
    build(tmp_path / f"{name}.csv")
    table = pd.read_csv(tmp_path / f"{name}.csv")
    assert (table["date"][0], len(table), table["cases"].sum()) == (first, weeks, cases)


def test_riehles_trials_are_the_published_ones(real_data, tmp_path):
    build(tmp_path / "riehle.csv")
    spikes = pd.read_csv(tmp_path / "riehle.csv")
    assert spikes.groupby("neuron").size().to_dict() == {2: 2025, 3: 978}
    assert spikes["trial"].nunique() == 36
