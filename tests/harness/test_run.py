import json
import os
import re
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from medianbench.algorithms import VARIANTS
from medianbench.generators import find_family
from medianbench.harness.checking.judge import Judge
from medianbench.harness.checking.problems import PROBLEMS
from medianbench.harness.checking.references import Facts
from medianbench.harness.entrants.peers import PEERS, Peer
from medianbench.harness.running import store

from support import ENTRANTS, eventually, is_gone

SMALL = "run --out out --family grid --size 30 --size 100"


def rows(folder="out"):
    return [json.loads(line) for line in Path(folder, "runs.jsonl").read_text().splitlines()]


def test_every_variant_is_run_checked_and_reported(cli):
    status, out, _ = cli(f"{SMALL} --size 300 --family star --family simplex --jobs 2")
    assert status == 0
    assert len(rows()) == 9 * len(VARIANTS)
    right = [row for row in rows() if row["status"] == "ok"]
    assert {(r["problem"], r["algorithm"]) for r in right} == {
        (v.problem, v.name) for v in VARIANTS
    }
    assert f"All {len(right)} answers agree" in out
    for row in rows():
        assert (row["format"], row["seed"]) == (1, 0)
        if row["status"] == "ok":
            assert row["checked_by"] not in (None, row["algorithm"])
            assert 0 < row["seconds_min"] <= row["seconds"] <= row["seconds_max"]
            assert row["work"] > 0
        else:
            assert row["status"] == "skipped"
            assert "does not apply" in row["detail"]

    page = Path("out/report.html").read_text()
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    for name in ("time", "work", "dimension"):
        assert Path(f"out/figures/{name}.svg").read_text().startswith("<?xml")
    fits = Path("out/tables/exponents-by-family.csv").read_text().splitlines()
    apsp = next(line for line in fits if line.startswith("apsp,star")).split(",")
    assert float(apsp[-2]) == pytest.approx(2, abs=0.05)
    Path("out/report.html").unlink()
    assert cli("report out")[0] == 0
    assert Path("out/report.html").read_text() == page


@pytest.mark.parametrize("variant", VARIANTS, ids=lambda v: f"{v.name} {v.problem}")
def test_each_check_can_fail(variant):
    sample, problem = find_family("two-stars").sample(16), PROBLEMS[variant.problem]
    values = problem.comparable(sample.graph, variant.run(sample.graph).answer)
    judge = Judge(Facts(sample.graph), sample)
    assert judge.verdict(problem, variant.name, values, None).difference is None
    values[-1] += 1
    assert "expected" in judge.verdict(problem, variant.name, values, None).difference


@pytest.mark.parametrize(
    ("family", "problem", "name", "means"),
    [
        ("two-trees", "eccentricities", "morse", "closed form"),
        ("two-trees", "diameter", "auto", "closed form"),
        ("two-trees", "median-set", "peeling", "closed form"),
        ("two-trees", "wiener-index", "peeling", "closed form"),
        ("squaregraph", "eccentricities", "morse", "agreement with auto + sampled BFS"),
        ("squaregraph", "theta-classes", "lexbfs", "agreement with auto + sampled BFS"),
        ("squaregraph", "diameter", "cube-free", "agreement with morse"),
        ("squaregraph", "median-set", "peeling", "a renumbered copy"),
        ("squaregraph", "reach", "ladders", "a renumbered copy"),
    ],
)
def test_checks_beyond_brute_force_can_fail_too(family, problem, name, means):
    sample = find_family(family).sample(20_000)
    variant = next(v for v in VARIANTS if (v.problem, v.name) == (problem, name))
    values = PROBLEMS[problem].comparable(sample.graph, variant.run(sample.graph).answer)
    judge = Judge(Facts(sample.graph), sample)

    def verdict():
        return judge.verdict(
            PROBLEMS[problem], name, values, lambda *given: variant.run(*given).answer
        )

    assert verdict() == (means, None)
    values[len(values) // 3] += 1
    assert verdict().difference


def test_a_variant_is_not_checked_by_the_one_that_it_chose(cli):
    cli(
        "run --out out --family hypercube --family tree --size 512 --problem reach --algorithm auto"
    )
    assert [row["checked_by"] for row in rows()] == ["a renumbered copy", "apsp"]


def test_a_mismatch_is_printed_with_a_command_that_reproduces_it(cli):
    status, out, _ = cli(
        "run --out out --family tree --size 40 --algorithm", f"{ENTRANTS}:wrong_at_one"
    )
    assert (status, rows()[0]["status"]) == (1, "mismatch")
    got, expected = map(int, re.search(r"at vertex 20: got (\d+), expected (\d+)", out).groups())
    assert got == expected + 1
    assert "Not all agree" in Path("out/report.html").read_text()
    status, again, _ = cli("", *shlex.split(out.split("reproduce: medianbench")[1].splitlines()[0]))
    assert (status, cli("report out")[0]) == (1, 1)
    assert f"at vertex 20: got {got}" in again


def test_misbehaving_code_is_reported_and_the_run_goes_on(cli):
    expected = {
        "raises": ("error", "raised ZeroDivisionError"),
        "exits": ("error", "raised SystemExit"),
        "too_short": ("error", "wrong shape"),
        "forgets_to_return": ("error", "not NoneType"),
        "crashes": ("error", "crashed its process (Segmentation fault)"),
        "swells": ("skipped", "memory cap"),
        "as_dict": ("ok", ""),
    }
    flags = [f"--algorithm={ENTRANTS}:{name}" for name in expected]
    status, out, _ = cli("run --out out --family grid --size 30 --memory-cap 0.9", *flags)
    assert status == 1
    assert "chatter" not in out
    for row, (state, detail) in zip(rows(), expected.values(), strict=True):
        assert (row["status"], row["n"]) == (state, 30)
        assert detail in (row["detail"] or "")


def test_what_timed_out_is_not_tried_on_larger_graphs(cli):
    assert cli(f"{SMALL} --timeout 1 --algorithm", f"{ENTRANTS}:hangs")[0] == 0
    assert [row["status"] for row in rows()] == ["timeout", "skipped"]
    assert "timed out" in rows()[1]["detail"]


def test_an_input_file_with_weights_and_a_budget(cli):
    Path("<b>.txt").write_text("a b\nb c\nc d\nd a\nd e\n")
    status, out, _ = cli("run --out out --input <b>.txt --algorithm morse --algorithm peeling")
    assert status == 0
    assert "n 5, m 5, dimension 2, classes 3, diameter 3, radius 2" in out
    assert "<b>" not in Path("out/report.html").read_text()
    cli("run --out w --family grid --size 900 --weighted --memory-budget 1e-5")
    found = {row["algorithm"]: row for row in rows("w") if row["problem"] == "eccentricities"}
    assert found["apsp"]["status"] == "ok"
    assert "over the memory budget" in found["fpt"]["detail"]


def test_peers_are_checked_like_ours(cli):
    assert (
        cli(SMALL, *(f"--algorithm={name}" for name in ["auto", *(p.name for p in PEERS)]))[0] == 0
    )
    for peer in PEERS:
        found = {row["status"] for row in rows() if row["algorithm"] == peer.name}
        assert found == {"ok" if peer.version else "skipped"}
    assert "scipy,grid,100," in Path("out/tables/speed-ups.csv").read_text()


def test_an_absent_peer_says_how_to_install_it():
    with pytest.raises(ValueError, match=r"absent_peer is not installed.*\[peers\]"):
        Peer("x", "diameter", "absent_peer", "", None, None).load()


def test_a_packaged_variant_joins_by_its_entry_point(tmp_path):
    info = tmp_path / "theirs-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: theirs\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[medianbench.variants]\ntheirs = their_code:solve\n")
    (tmp_path / "their_code.py").write_text("def solve(graph): return [7] * graph.n\n")
    line = "verify --census 2 --problem eccentricities --algorithm theirs"
    command = [sys.executable, "-m", "medianbench.harness", *line.split()]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "WRONG ANSWER: theirs" in done.stdout


def test_a_torn_line_is_measured_again_and_nothing_else(cli):
    line = f"{SMALL} --algorithm apsp"
    cli(line)
    whole = Path("out/runs.jsonl").read_bytes()
    Path("out/runs.jsonl").write_bytes(whole[:-40])
    assert cli("report out")[0] == 0
    assert "3 of 4 rows" in cli(line)[2]
    assert len(rows()) == 4
    assert Path("out/runs.jsonl").read_bytes().splitlines()[:3] == whole.splitlines()[:3]


def test_a_full_disk_stops_the_run_and_loses_nothing(cli, monkeypatch):
    line, append = f"{SMALL} --algorithm apsp", store.append

    def until_full(folder, row):
        if len(rows()) == 2:
            with (folder / "runs.jsonl").open("a") as stream:
                stream.write('{"format":1,"prob')
            raise OSError(28, "No space left on device", "runs.jsonl")
        append(folder, row)

    with monkeypatch.context() as patch:
        patch.setattr(store, "append", until_full)
        status, _, err = cli(line)
    assert (status, err.splitlines()[-1]) == (
        2,
        "medianbench: error: runs.jsonl: No space left on device",
    )
    assert cli(line)[0] == 0
    assert len({(row["problem"], row["size"]) for row in rows()}) == len(rows()) == 4


def test_rows_of_other_code_or_machines_are_set_aside(cli):
    Path("mine.py").write_text("def f(graph): return [0] * graph.n\n")
    line = "run --out out --family path --size 9 --algorithm mine.py:f --algorithm morse"
    assert cli(line)[0] == 1
    Path("mine.py").write_text("from medianbench.algorithms import eccentricities as f\n")
    assert cli(line)[0] == 0
    assert [row["status"] for row in rows()] == ["ok", "ok"]
    foreign = "".join(json.dumps(row | {"environment": "other"}) + "\n" for row in rows())
    Path("out/runs.jsonl").write_text(foreign)
    assert "2 rows in out come from other code" in cli(line)[2]
    assert "other" not in {row["environment"] for row in rows()}
    assert len(Path("out/superseded.jsonl").read_text().splitlines()) == 3


def test_rows_of_a_later_format_are_left_alone(cli):
    Path("out").mkdir()
    Path("out/runs.jsonl").write_text('{"format": 2}\n')
    status, _, err = cli(f"{SMALL} --algorithm apsp")
    assert (status, Path("out/runs.jsonl").read_text()) == (2, '{"format": 2}\n')
    assert "upgrade" in err


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_run_leaves_no_process_and_resumes(cli, tmp_path, monkeypatch, sent):
    monkeypatch.setenv("MEDIANBENCH_TEST_FOLDER", str(tmp_path))
    Path("gate").touch()
    line = [*SMALL.split(), "--timeout=200", f"--algorithm={ENTRANTS}:waits_at_the_gate"]
    process = subprocess.Popen([sys.executable, "-m", "medianbench.harness", *line])
    try:
        eventually(lambda: list(tmp_path.glob("waiting-*")))
        children, before = psutil.Process(process.pid).children(), rows()
        status, _, err = cli("", *line)
        assert status == 2
        assert "another medianbench is using out" in err
        process.send_signal(sent)
        assert process.wait(30) in (130, -signal.SIGKILL)
    finally:
        process.kill()
    eventually(lambda: all(map(is_gone, children)), seconds=30)
    Path("gate").unlink()
    assert cli("", *line)[0] == 0
    assert rows()[:1] == before
    assert [(row["size"], row["status"]) for row in rows()] == [(30, "ok"), (100, "ok")]


def test_compiling_is_not_taken_for_a_hang(cli):
    Path("slow.py").write_text("""
import time
from numba.core.compiler_lock import global_compiler_lock
from medianbench.algorithms import eccentricities
first = [True]
def f(graph):
    with global_compiler_lock:
        time.sleep(2 * bool(first and first.pop()))
    return eccentricities(graph)
""")
    assert cli("verify --census 3 --timeout 1 --algorithm slow.py:f")[0] == 0
