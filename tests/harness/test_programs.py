import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from medianbench.harness.verifying import extremes

from support import ROOT, eventually, is_gone, posix, rows, verdicts

pytestmark = pytest.mark.usefixtures("blank_pictures")

RUN = "run --out out --family path --size 5 --timeout 100"
SOLVER = """
import sys
head, *lines = [line.split() for line in sys.stdin]
problem, n = head[1], int(head[2])
edges = [(int(u) - 1, int(v) - 1) for u, v, *_ in lines[: int(head[3])]]
given = [int(line[2]) for line in lines[len(edges) :]]
d = [[10**9 * (u != v) for v in range(n)] for u in range(n)]
for (u, v), line in zip(edges, lines):
    d[u][v] = d[v][u] = int(line[2]) if line[2:] else 1
V = range(n)
for k in V:
    d = [[min(d[u][v], d[u][k] + d[k][v]) for v in V] for u in V]
added, w = given or [0] * n, given or [1] * n
sums = [sum(d[u][v] * w[v] for v in V) for u in V]
sides = [tuple((d[u][x] < d[v][x]) == (d[u][0] < d[v][0]) for x in V) for u, v in edges]
through = lambda u: [min(d[s][u], d[u][t]) for s in V for t in V if d[s][u] + d[u][t] == d[s][t]]
costs = [max(d[u][v] * w[v] for v in V) for u in V]
print("c accepts weights\\nc accepts lengths")
print(*{
    "eccentricities": [max(d[u][v] + added[v] for v in V) for u in V],
    "diameter": [max(map(max, d))],
    "wiener-index": [sum(s * x for s, x in zip(sums, w)) // 2],
    "median-set": [u + 1 for u in V if sums[u] == min(sums)],
    "theta-classes": [sides.index(side) for side in sides],
    "reach": [max(through(u)) for u in V],
    "lengths": [max(d[u][v] + added[v] for v in V) for u in V],
    "weighted-center": [u + 1 for u in V if costs[u] == min(costs)],
    "distance-sums": sums,
}[problem])
"""


def script(name, body):
    Path(name).write_text(f"#!/bin/sh\n{body}\n")
    Path(name).chmod(0o755)
    return f"--algorithm=exec:./{name}"


@posix
@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("c++"), reason="no C++ compiler")
@pytest.mark.usefixtures("shrinking_to_the_end")
def test_the_example_passes_and_a_planted_bug_is_shrunk(cli, monkeypatch):
    def small_levels(*arguments):
        """With few graphs and ample time, the machine's speed does not decide what is reached."""
        every_level = extremes.levels(*arguments)
        return [[step for step in steps if is_wanted(step)] for steps in every_level]

    def is_wanted(step):
        return step.series.kind != "growing" and step.vertices < 300

    monkeypatch.setattr("medianbench.harness.verifying.campaign.levels", small_levels)

    def build(source):
        Path("solver.cpp").write_text(source)
        subprocess.run(["c++", "-O1", "-o", "solver", "solver.cpp"], check=True)

    build(source := (ROOT / "examples/solver.cpp").read_text())
    assert cli("verify --out out --census 6 --extremes 900 --algorithm exec:./solver")[0] == 0
    assert verdicts()["./solver"]["reached"]["weight"] > 2**32
    line = "run --out out --family grid --size 100 --algorithm exec:./solver"
    assert cli(line)[0] == 0
    assert (rows()[0]["clock"], rows()[0]["work"]) == ("program", 100 * (100 + 2 * 180))
    build(source.replace("distance[at] + weight[at]", "distance[at] % 256 + weight[at]"))
    assert cli("verify --out out --examples 0 --extremes 900 --algorithm exec:./solver")[0] == 1
    assert verdicts()["./solver"]["n"] == 257
    assert "are kept" not in cli(line)[2]


def test_every_problem_with_a_flat_answer_with_and_without_weights(cli):
    Path("a solver.py").write_text(SOLVER)
    name = f"--algorithm=exec:{shlex.quote(sys.executable)} -S 'a solver.py'"
    problems = [
        "eccentricities",
        "diameter",
        "wiener-index",
        "median-set",
        "theta-classes",
        "reach",
        "lengths",
        "weighted-center",
        "distance-sums",
    ]
    flags = [name, *(f"--problem={problem}" for problem in problems)]
    assert cli("run --out out --family expansion --size 12", *flags)[0] == 0
    assert cli("run --out out --family expansion --size 12 --max-weight 9999999999", *flags)[0] == 3
    assert [row["status"] == "ok" for row in rows()] == [True] * 9 + [1, 0, 1, 1, 0, 0, 1, 1, 1]
    assert {row["clock"] for row in rows()} == {"harness"}
    Path("long").write_text("a b 10\nb c 100\n")
    assert cli("run --out far --input long --lengths --problem wiener-index", name)[0] == 0
    assert rows("far")[0]["answer"] == {"wiener_index": 220}
    assert "but not distances" in cli(RUN, name, "--problem=distances")[2]


@posix
def test_each_way_for_a_program_to_fail_has_its_own_message(cli):
    expected = {
        "echo 1 2 x 4 5": ("error", "garbled output: 'x' is not an integer"),
        "echo 1 2 3.5 4 5": ("error", "'3.5' is not an integer"),
        "echo c seconds soon; seq 5": ("error", "'c seconds soon'"),
        "echo 1 2": ("error", "too few numbers: 2 of 5"),
        "seq 6": ("error", "too many numbers: 6 of 5"),
        "yes 1": ("error", "without end"),
        "echo oh dear >&2; exit 7": ("error", "(exit status 7): oh dear"),
        "kill -SEGV $$": ("error", "killed by a signal (Segmentation fault)"),
        "echo c decline too small": ("skipped", "declined: too small"),
        "seq 5": ("mismatch", "got 1"),
    }
    flags = [script(f"p{i}", body) for i, body in enumerate(expected)]
    assert cli(RUN, "--jobs=2", *flags)[0] == 1
    found = sorted(rows(), key=lambda row: row["algorithm"])
    for row, (status, detail) in zip(found, expected.values(), strict=True):
        assert row["status"] == status
        assert detail in row["detail"]
    assert found[6]["traceback"] == "oh dear\n"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("exec:./absent", "no such program: ./absent"),
        ("exec:./text", "not executable"),
        ("exec:good", "write exec:./good"),
        ("exec:'./good", "no closing quotation"),
    ],
)
@posix
def test_a_program_that_cannot_start_is_bad_usage(cli, name, message):
    Path("text").touch()
    script("good", "true")
    status, _, err = cli(RUN, "--algorithm", name)
    assert (status, message in err) == (2, True)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux gives the peak")
def test_limits_and_the_peak_cover_the_process_tree(cli):
    hoard = f"{sys.executable} -S -c 'import time; x = b\"x\" * (%d << 20); time.sleep(%g)'"
    answer = "read p problem n m; [ $n = 2 ] && echo 1 1 && exit"
    flags = [
        script("hangs", "setsid sleep 600 & echo $! >> pids; wait"),
        script("swells", f"{answer}; {hoard % (900, 600)}; echo 0"),
        script("modest", f"setsid sleep 600 & echo $! >> pids; {hoard % (100, 0.3)}; echo 4"),
    ]
    assert cli(RUN, "--timeout=1", "--problem=diameter", flags[0])[0] == 3
    assert cli(RUN, "--memory-cap=0.8", "--problem=diameter", *flags[1:])[0] == 3
    assert [row["status"] for row in rows()] == ["timeout", "skipped", "ok"]
    assert 100 << 20 < rows()[2]["peak_bytes"] < 140 << 20
    for pid in map(int, Path("pids").read_text().split()):
        eventually(lambda pid=pid: not psutil.pid_exists(pid) or is_gone(psutil.Process(pid)), 10)
