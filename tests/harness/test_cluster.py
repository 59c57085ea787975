"""Dask, with a scheduler and workers of our own on the loopback interface."""

import json
import os
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from support import ENTRANTS, eventually, rows, verdicts

pytest.importorskip("distributed")
pytestmark = pytest.mark.slow

LOOPBACK = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
GATED = f"--algorithm={ENTRANTS}:waits_at_the_gate"


class Cluster:
    def __init__(self, folder):
        self.started, self.home, book = [], folder / "elsewhere", folder / "scheduler.json"
        self.home.mkdir()
        words = ["distributed.cli.dask_scheduler", "--port=0", f"--scheduler-file={book}"]
        self.scheduler = self.start("-m", *words, *LOOPBACK, cwd=self.home)
        eventually(lambda: book.exists() and book.read_text().endswith("}"))
        self.address = json.loads(book.read_text())["address"]

    def start(self, *words, stderr=subprocess.DEVNULL, **more):
        self.started.append(subprocess.Popen([sys.executable, *words], stderr=stderr, **more))
        return self.started[-1]

    def worker(self, prelude="pass", **variables):
        code = f"{prelude}; from distributed.cli.dask_worker import main; main()"
        words = ["-c", code, self.address, "--no-nanny", "--nthreads=1", *LOOPBACK]
        return psutil.Process(self.start(*words, cwd=self.home, env=os.environ | variables).pid)

    def at_the_gate(self, *line):
        Path("gate").touch()
        words = ["-m", "medianbench.harness", *line, f"--scheduler={self.address}"]
        command = self.start(*words, stderr=subprocess.PIPE, text=True)
        eventually(lambda: list(Path().glob("waiting-*")))
        return command


@pytest.fixture
def cluster(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("MEDIANBENCH_TEST_FOLDER", str(tmp_path))
    made = Cluster(tmp_path)
    yield made
    for process in made.started:
        process.kill()
        process.communicate()


def test_a_cluster_that_loses_a_worker_gives_the_verdicts_of_a_local_run(cli, cluster):
    flags = ["--algorithm=morse", GATED]
    flags.append("--algorithm=medianbench.harness.known_wrong:stops_one_layer_early")
    line = ["verify", "--census=5", "--examples=150", "--timeout=200", "--out=out", *flags]
    assert cli("", *line)[0] == 1
    local, workers = verdicts(), [cluster.worker(), cluster.worker()]
    campaign = cluster.at_the_gate(*line)
    sandbox = psutil.Process(int(next(Path().glob("waiting-*")).name.split("-")[1]))
    (busy,) = (ancestor for ancestor in sandbox.parents() if ancestor in workers)
    busy.kill()
    Path("gate").unlink()
    assert campaign.wait(300) == 1
    remote = verdicts()
    # The lines that wait at the gate never ran locally, but may have on the surviving worker.
    del local["waits_at_the_gate"]["unreached"], remote["waits_at_the_gate"]["unreached"]
    assert remote == local
    assert not any(worker.children() for worker in workers if worker != busy)


def test_a_worker_runs_the_callers_file_without_dasks_allocator_setting(cli, cluster):
    cluster.worker(MALLOC_TRIM_THRESHOLD_="65536")
    (cluster.home / "mine.py").write_text("def f(graph): return [9] * graph.n")
    Path("mine.py").write_text("""
import os
def f(graph): return [1 + ("MALLOC_TRIM_THRESHOLD_" in os.environ)] * 2
""")
    line = "run --out out --family path --size 2 --algorithm mine.py:f --scheduler"
    assert cli(line, cluster.address)[0] == 0
    assert rows()[0]["status"] == "ok"


def test_a_worker_without_the_package(cli, cluster):
    cluster.worker("import sys; sys.modules['medianbench'] = None")
    status, _, err = cli("run --family path --size 2 --scheduler", cluster.address)
    assert (status, len(err.splitlines())) == (2, 1)
    assert "cannot import medianbench" in err


@pytest.mark.parametrize(
    ("lost", "message"), [("worker", "lost all its workers"), ("scheduler", "has closed")]
)
def test_a_cluster_that_is_lost_ends_the_command_with_one_line(cluster, lost, message):
    worker = cluster.worker()
    line = ["run", "--out=out", "--family=path", "--size=9", "--size=99", "--timeout=200", GATED]
    command = cluster.at_the_gate(*line)
    (worker if lost == "worker" else cluster.scheduler).kill()
    notices = command.communicate(timeout=90)[1].splitlines()
    assert command.returncode == 2
    assert [message in line for line in notices if "measurements" not in line] == [True]
    assert len(rows()) == 1
