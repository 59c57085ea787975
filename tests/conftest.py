import gc
import os
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

# OpenBLAS would start a thread for each core in every process, which spins for a fifth of a second.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numba  # noqa: F401  (With it, kernels are compiled from the first call.)
import pytest
from hypothesis import HealthCheck, settings

from medianbench.harness import ReadOptions, read_graph
from medianbench.harness.cli import execute
from medianbench.harness.execution import calls, plugins, sources
from medianbench.harness.shrinking import examining
from medianbench.harness.workers import profiling, worker
from medianbench.harness.workers.forking import SERVERS
from medianbench.harness.workers.pool import Pool

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long", settings.get_profile("seeded"), derandomize=False, max_examples=5000
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


def pytest_collection_finish():
    """The modules and tests stay to the end, so the garbage collector need not search them."""
    gc.freeze()
    gc.set_threshold(50_000)  # As the command line does.


@pytest.fixture(scope="session", autouse=True)
def _one_fork_server():
    """Keeps the fork server running from test to test, which saves each a second of imports."""
    SERVERS.join("the tests")
    yield
    SERVERS.leave("the tests")


@pytest.hookimpl(tryfirst=True)
def pytest_pyfunc_call():
    """A fork server is shared only while the environment variables stay the same."""
    os.environ.pop("PYTEST_CURRENT_TEST", None)


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs a command line in an empty folder, and returns its status, output and notices."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        status = execute([*line.split(), *map(str, more)])
        return status, *capfd.readouterr()

    return run


@pytest.fixture
def inline(monkeypatch):
    """Runs all tasks and functions in this process, by a clock that only the test moves.

    A function advances `inline.now` to take time, and `inline.compiling` to stand for Numba. A task
    that wants a new process calls `inline.restart` first.
    """
    machine = SimpleNamespace(now=0.0, compiling=0.0, restart=lambda: None)
    functions = []

    def in_turn(_pool, job, tasks, fresh=False):
        for task in tasks:
            if fresh:
                machine.restart()
            yield task, job(task)

    def read():
        machine.now += 2**-20  # Binary fractions add up exactly.
        return machine.now + machine.compiling

    clock = SimpleNamespace(perf_counter=read, monotonic=read)
    clock.process_time = clock.thread_time = lambda: machine.now
    monkeypatch.setattr(Pool, "map", in_turn)
    for module in calls, profiling, worker, examining:
        monkeypatch.setattr(module, "time", clock)
    monkeypatch.setattr(type(worker._clock), "stood", property(lambda _: machine.compiling))
    for module in calls, plugins, sources:
        monkeypatch.setattr(module, "watching", nullcontext)
    monkeypatch.setattr(plugins, "pack", lambda f: functions.append(f) or b"%d" % len(functions))
    monkeypatch.setattr(plugins, "unpack", lambda packed: functions[int(packed) - 1])
    worker.forget()
    yield machine
    worker.forget()


@pytest.fixture
def shrinking_to_the_end(monkeypatch):
    """For a test that names the smallest failing graph, which a slow machine must reach too."""
    monkeypatch.setattr(examining, "SHRINKING_SECONDS", 300.0)


@pytest.fixture
def public_data():
    """Published alignments, whose licences keep them out of this project."""
    folder = os.environ.get("MEDIANBENCH_DATA")
    if not folder:
        pytest.skip("MEDIANBENCH_DATA names no folder with the published alignments")
    return Path(folder)


@pytest.fixture
def read(tmp_path):
    def read(content, name="graph.txt", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_graph(tmp_path / name, ReadOptions(**options))

    return read


@pytest.fixture
def blank_pictures(monkeypatch):
    """For tests that look at no picture. Rendering would take half of their time."""
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", _save_blank)
    monkeypatch.setattr("matplotlib.layout_engine.ConstrainedLayoutEngine.execute", lambda *_: None)


def _save_blank(_figure, target, **_settings):
    if hasattr(target, "write"):
        target.write(b"<svg></svg>")
    else:
        Path(target).write_bytes(b"<svg></svg>")
