"""`compare`. What depends on time runs by a simulated clock, so no test here is timed."""

import json
import pickle
import random
import re
import sys
import tracemalloc
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from medianbench.algorithms import NotApplicableError, eccentricities
from medianbench.generators import generate
from medianbench.harness import compare
from medianbench.harness.comparing import sampling, timing
from medianbench.harness.comparing.printing import in_digits
from medianbench.harness.comparing.statistics import Estimate, estimate
from medianbench.harness.execution.selection import of_function
from medianbench.harness.model import Instance
from medianbench.harness.workers.pool import Pool

from support import ROOT, git, write

RIGHT = "from medianbench.algorithms import eccentricities\n"
GRID = {"families": "grid", "sizes": 36}
ONE_CASE = "compare --family path --size 9 --seconds 0.01 --threshold 10000"


@pytest.fixture
def taking(inline, monkeypatch):
    """Makes right algorithms that take the given seconds, as a function of n, with some noise."""
    clock = sys.modules["medianbench.harness.execution.calls"].time
    monkeypatch.setattr(timing, "time", clock)
    monkeypatch.setattr(timing, "random", SimpleNamespace(Random=lambda: random.Random(0)))
    monkeypatch.setattr(sampling, "prepare_process", lambda: [])
    monkeypatch.setattr(sampling, "pin_to", lambda *_: None)
    rng = np.random.default_rng(0)

    def algorithm(seconds, noise=0.002, name="f"):
        def solve(graph):
            inline.now += seconds(graph.n) * np.exp(noise * rng.normal())
            return eccentricities(graph)

        solve.__name__ = name
        return solve

    return algorithm


def test_the_interval_covers_the_true_ratio_as_often_as_it_says():
    rng = np.random.default_rng(0)
    found = [estimate(1.1 * np.exp(0.03 * rng.standard_t(3, size=10))) for _ in range(2000)]
    assert 0.98 < np.mean([one.low < 1.1 < one.high for one in found]) < 0.999


@pytest.mark.parametrize(
    ("low", "high", "verdict"),
    [(1.031, 1.2, "slower"), (0.5, 0.97, "faster"), (0.98, 1.03, "same"), (1.02, 1.04, "unsure")],
)
def test_a_verdict_needs_the_whole_interval(low, high, verdict):
    assert Estimate((low * high) ** 0.5, low, high).verdict(3) == verdict


def test_an_interval_is_rounded_outwards():
    assert in_digits(Estimate(3.14, 3.04, 3.21)) == ("3.1", "3.0", "3.3")
    assert in_digits(Estimate(1432, 1390, 1700)) == ("1,400", "1,300", "1,700")


@pytest.mark.parametrize(
    ("factor", "verdict", "status"), [(1.05, "slower", 1), (1, "same", 0), (0.5, "faster", 0)]
)
def test_the_ratio_is_that_of_new_to_old(taking, factor, verdict, status):
    cases = compare(taking(lambda n: 0.05), taking(lambda n: 0.05 * factor), **GRID)
    assert (cases.verdict.tolist(), cases.attrs["status"]) == ([verdict], status)
    assert cases.low[0] < cases.ratio[0] < cases.high[0]
    assert cases.ratio[0] == pytest.approx(factor, rel=0.01)


def test_it_is_unsure_when_the_data_do_not_decide(taking):
    cases = compare(taking(lambda n: 0.1, 0.3), taking(lambda n: 0.1, 0.3), **GRID, seconds=2)
    assert (cases.verdict.tolist(), cases.attrs["status"]) == (["unsure"], 0)
    assert "the data do not decide" in cases.attrs["sentences"][0]


def test_a_crossover_is_narrowed_quoted_and_written_for_a_paper(taking, tmp_path):
    old, new = taking(lambda n: n * n / 1e6, name="g"), taking(lambda n: n / 1e4, name="f")
    settings = {"families": "path", "sizes": [16, 1024], "seconds": 500, "out": tmp_path}
    cases = compare(old, new, **settings, labels={"f": "Ours_1", "path": "paths"})
    (crossover,) = cases.attrs["crossovers"]
    assert 60 < crossover["low"] < 100 < crossover["high"] < 170
    assert crossover["n"] == pytest.approx(100, abs=3)
    (sentence,) = cases.attrs["sentences"]
    # The true ratio is 10.24, which the noise may round either way.
    assert re.match(r"On paths, Ours_1 is 10.[23] times as fast as g at n = 1,024 \(99%", sentence)
    assert f"overtakes it between {crossover['low']} and {crossover['high']}." in sentence

    written = {file.suffix: file.read_bytes() for file in tmp_path.glob("comparison.*")}
    assert (written[".pdf"][:4], b"<svg" in written[".svg"]) == (b"%PDF", True)
    assert written[".csv"].count(b"\n") == len(cases) + 1
    assert rb"family & $n$ & g (ms) & Ours\_1 (ms) & ratio" in written[".tex"]
    assert json.loads(written[".json"])["command"].startswith("compare(old=g, new=f, ")


def test_a_new_fault_fails_and_a_mended_one_does_not(taking):
    def wrong(graph):
        return eccentricities(graph) + (graph.n > 20)

    def declines(graph):
        raise NotApplicableError("not any more")

    right = taking(lambda n: 0.05)
    for new, words in (wrong, "WRONG ANSWER"), (declines, "stops taking a graph"):
        cases = compare(right, new, **GRID)
        assert (cases.attrs["status"], words in cases.fault[0]) == (1, True)
    assert compare(wrong, right, **GRID).attrs["status"] == 0
    assert compare(declines, declines, **GRID).attrs["status"] == 3


def test_every_timed_answer_is_checked(taking):
    right, calls = taking(lambda n: 0.05), []

    def tires(graph):
        calls.append(graph)
        return right(graph) + (len(calls) > 12)

    assert compare(right, tires, **GRID).attrs["status"] == 1


def test_a_function_that_remembers_its_answers_gains_nothing(taking, monkeypatch):
    right, known = taking(lambda n: 1e-4), {}

    def remembers(graph):
        key = graph.edges.tobytes()
        if key not in known:
            known[key] = right(graph)
        return known[key]

    monkeypatch.setattr(Pool, "dismiss", lambda _: known.clear())  # A new worker knows nothing.
    assert compare(right, remembers, **GRID).verdict.tolist() == ["same"]


@pytest.mark.usefixtures("inline")
def test_the_call_that_measures_memory_is_checked_too(tmp_path):
    def fails_when_traced(graph):
        return eccentricities(graph) + tracemalloc.is_tracing()

    entrant = of_function(fails_when_traced, "eccentricities")
    (tmp_path / "instance").write_bytes(pickle.dumps(Instance(generate("grid", 9))))
    side = sampling.Side(entrant, tmp_path / "instance", tmp_path / "answer", 9.0, weighed=True)
    assert sampling.survey(side).attempt.status == "wrong answer"


def test_a_program_meets_a_variant_and_the_json_has_the_promised_keys(cli):
    write({"solver.py": "print('c seconds 5')\nprint(1, 1)", "g": "0 1\n"})
    program = f'exec:"{sys.executable}" -S solver.py'
    status, out, _ = cli("compare --input g --seconds 0.01 --json", program, "morse")
    (case,) = json.loads(out)["cases"]
    assert {"algorithm", "family", "n", "ratio", "low", "high", "verdict"} <= set(case)
    assert (status, case["old_seconds"], json.loads(out)["crossovers"]) == (0, 5, [])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("morse", "give two algorithms"),
        ("morse apsp --algorithm fpt", "--algorithm goes with --base"),
        ("morse lexbfs", "no problem in common"),
        ("morse apsp --threshold 0", "--threshold must be a positive"),
        ("morse apsp --label x", "NAME=LABEL"),
    ],
)
def test_bad_usage_is_named(cli, arguments, words):
    status, _, notices = cli(f"compare {arguments}")
    assert (status, words in notices) == (2, True)


@pytest.mark.parametrize("name", ["mine.py:f", "mine:f"])
def test_a_revision_runs_its_own_files_and_the_repository_stays_as_it_was(cli, name):
    function = f"{RIGHT}import helper\ndef f(g): return eccentricities(g) + helper.OFF\n"
    write({"mine.py": function, "helper.py": "OFF = 1"})
    git("init")
    git("add", ".")
    git("commit", "-m", "wrong")
    write({"helper.py": "OFF = 0", "untracked": ""})

    def state():
        return {file: file.read_bytes() for file in Path().rglob("*") if file.is_file()}

    before = state()
    status, out, _ = cli(f"{ONE_CASE} --base HEAD --algorithm {name}")
    assert (status, "at HEAD failed" in out, state()) == (0, True, before)
    git("commit", "-am", "mended")
    write({"helper.py": "OFF = 2"})
    status, out, _ = cli(f"{ONE_CASE} --base HEAD --algorithm {name}")
    assert (status, "WRONG ANSWER" in out) == (1, True)
    status, _, notices = cli(f"{ONE_CASE} --base nowhere --algorithm {name}")
    assert (status, "'nowhere' is no commit" in notices) == (2, True)


def test_more_work_or_memory_fails_one_of_our_variants(cli):
    files = {file.relative_to(ROOT): file for file in (ROOT / "algorithms").rglob("*.py")}
    write({name: file.read_text("utf-8") for name, file in files.items()})
    git("init")
    git("add", ".")
    git("commit", "-m", "as it is")
    line = f"{ONE_CASE} --base HEAD --algorithm apsp"
    assert cli(line)[0] == 0
    variant = Path("algorithms/variant.py")
    wasteful = "int(trace.work * 1.03) + bytearray(1 << 20)[0]"
    write({variant: variant.read_text("utf-8").replace("int(trace.work)", wasteful)})
    status, out, _ = cli(line)
    assert (status, "does more work" in out, "takes more memory" in out) == (1, True, True)
