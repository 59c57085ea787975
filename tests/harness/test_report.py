"""The report, on rows that are made up so that the right conclusions are known."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from medianbench.algorithms import VARIANTS
from medianbench.algorithms.wording import counted, rounded
from medianbench.harness.model import Status
from medianbench.harness.report import fits
from medianbench.harness.report.frames import frame_of
from medianbench.harness.report.latex import as_latex, escaped
from medianbench.harness.results import store
from medianbench.harness.results.rows import Row

SIZES = (1000, 4000, 16_000, 64_000)


def row(algorithm, n, seconds, **more):
    times = dict.fromkeys(["seconds", "seconds_min", "seconds_max"], seconds)
    usual = {"problem": "eccentricities", "family": "grid", "seed": 0, "size": n, "dimension": 2}
    usual |= {
        "outcome": Status.OK,
        "checked_by": "apsp",
        "bfs_seconds": 1e-3,
        "recognition_seconds": 1e-12,
    }
    return Row(algorithm=algorithm, n=n, timeout=9, **times, **usual | more)


@pytest.fixture
def report(cli):
    def write(*runs, flags=()):
        for name, rows in zip("ab", runs, strict=False):
            Path(name).mkdir()
            for one in rows:
                store.append(Path(name), one)
        assert cli("report --out out", *"ab"[: len(runs) or 1], *flags)[0] == 0
        return Path("out/report.html").read_text(encoding="utf-8")

    return write


def table(name):
    return pd.read_csv(f"out/tables/{name}.csv")


@pytest.mark.usefixtures("blank_pictures")
def test_labels_rename_the_conclusions_and_drop_none(report):
    costs = {"auto": 1e-8, "apsp": 1e-6}
    rows = [row(a, 10**5, c * 10**5, family=f) for a, c in costs.items() for f in ("grid", "tree")]
    labels = ["auto=Ours", "apsp=BFS", "grid=Grid", "tree=Tree"]
    page = report(rows, flags=[f"--label={label}" for label in labels])
    assert "a search from every vertex (BFS) takes 100 times as long as Ours" in page
    assert "times one SciPy search as the geometric mean of 2 families" in page


def test_the_real_winner_is_named_and_a_peer_is_met_with_recognition(report):
    costs = {"auto": 1e-6, "bounds": 1e-5, "igraph": 3e-6}
    rows = [row(a, n, c * n, recognition_seconds=4e-3) for a, c in costs.items() for n in SIZES]
    page = report(rows)
    assert table("fastest-eccentricities").winner.tolist() == ["igraph", "auto", "auto", "auto"]
    assert "On grid with 64,000 vertices, auto is the fastest of 3 algorithms" in page
    assert "at 68 ms (recognition included)" in page
    assert "igraph, takes 2.8 times as long as auto" in page
    assert "It beats auto on some graphs, of up to 1,000 vertices." in page


def test_a_plugin_meets_auto_on_the_built_graph(report):
    rows = [
        row(a, 1000, t, recognition_seconds=1) for a, t in [("auto", 0.01), ("x/my.py:f", 0.05)]
    ]
    assert "my.py:f takes 5 times as long as auto" in (page := report(rows))
    assert "recognition included" not in page.partition("<h2")[0]


def test_an_exponent_is_given_only_where_it_holds(report):
    rows = [row("apsp", n, 1e-8 * n * n, work=n * n) for n in SIZES]
    rows += [row("auto", n, 0.01 + 1e-7 * n, work=n) for n in SIZES]
    rows += [row("morse", n, 1e-8 * n, work=n * 10 ** (i % 2)) for i, n in enumerate(SIZES)]
    report(rows)
    found = table("exponents-by-family").set_index("algorithm")[["work", "time"]].round(3)
    assert found.fillna(0).T.to_dict("list") == {"apsp": [2, 2], "auto": [1, 0], "morse": [0, 0]}


def test_the_seeds_that_finished_do_not_speak_for_the_others(report):
    late = {"outcome": Status.HUNG, "checked_by": None, "detail": "gave no answer within 9 s"}
    rows = [row("fpt", 1000, 0.1), *(row("fpt", 1000, None, seed=s, **late) for s in (1, 2))]
    page = report([*rows, *(row("morse", 1000, 1 + s, seed=s) for s in range(3))])
    assert table("fastest-eccentricities")[["winner", "seconds"]].values.tolist() == [["morse", 2]]
    assert "too slow for 9 s" in page


def test_the_dimension_is_swept_within_one_family_only(report):
    rows = [row("fpt", 1000, 4.0**d, family=f"f{d}", dimension=d, work=4**d) for d in range(1, 5)]
    assert 'id="dimension"' not in report(rows)
    for d in range(1, 5):
        store.append(Path("a"), row("fpt", 1000, 2.0**d, family=f"grid:dimension={d}", dimension=d))
    assert "grid:dimension=d at about 1,000" in report()


def test_runs_and_threads_stand_side_by_side(report):
    report([row("auto", 1000, 0.3)], [row("auto", 1000, 0.2), row("auto", 1000, 0.1, threads=2)])
    labels = table("family-grid").label.tolist()
    assert labels == ["auto [a]", "auto [b]", "auto, 2 threads [b]"]
    assert not Path("a/report.html").exists()


def test_every_cell_compares_the_same_algorithms(report):
    costs = {"auto": 1e-6, "bounds": 2e-6, "morse": 4e-6}
    rows = [row(a, n, c * n, family=f) for a, c in costs.items() for n in SIZES for f in "ab"]
    rows += [row("auto", n, 1e-7 * n, family="a", threads=2) for n in SIZES]
    rows += [row(a, 32_000, t, family="a") for a, t in [("auto", 0.03), ("sage", 2)]]
    rows += [row(a, 100, 1 / c, family="a") for a, c in costs.items()]
    page, best = report(rows), table("fastest-eccentricities")
    assert set(zip(best.winner, best.next, best.ratio, strict=True)) == {("auto", "bounds", 2)}
    assert set(best["size"]) == set(SIZES)
    assert "Of 3 algorithms for eccentricities, auto is the fastest on 2 of 2 families" in page
    assert page.partition("</ul>")[0].count("<li>") <= 4
    assert table("algorithms").bound.tolist()[:2] == ["O(n log³ n) expected, ours", "O(nm), ours"]


def test_a_tie_is_no_win(report):
    times = {"a": (1, 2), "b": (1, 1.05), "c": (2, 1)}
    rows = [row("auto", 1000, own, family=family) for family, (own, _) in times.items()]
    rows += [row("morse", 1000, own, family=family) for family, (_, own) in times.items()]
    page = report(rows)
    assert "is the fastest on 1 of 3 families" in page
    assert "On 1, two are about equal." in page


def test_a_bound_is_drawn_with_its_factor_in_the_dimension():
    cubes = pd.DataFrame({"n": [2.0**8], "m": [2.0**10], "dimension": [8.0]})
    powers = {
        "Õ(4ᵈ n), the paper's": 24,
        "Õ(dᵈ 2ᵈ n), the paper's": 40,
        "O(d³ n), ours": 17,
        "O(nm log n), folklore": 21,
        "O(n log⁴ n), the paper's": 20,
        "Õ(n^(5/3)), the paper's": 40 / 3,
        "Õ(n^1.5), ours; the paper states Õ(n^1.6456)": 12,
    }
    for bound, power in powers.items():
        assert fits.value_of_bound(bound, cubes)[0] == pytest.approx(2**power)
    for bound in ("O(s m log n), ours", "O(n logᵏ n) expected, ours", "that of its choice", ""):
        assert fits.value_of_bound(bound, cubes).isna().all()


def test_the_exponent_of_each_variant_is_that_of_its_bound():
    sizes = pd.DataFrame({"n": [1e100, 1e120], "m": [1e100, 1e120], "dimension": 2.0})
    drawn = [(v, np.log10(fits.value_of_bound(v.bound, sizes))) for v in VARIANTS]
    slopes = [((high - low) / 20, v.exponent) for v, (low, high) in drawn if np.isfinite(low)]
    assert len(slopes) > 20
    assert all(slope == pytest.approx(exponent, abs=0.02) for slope, exponent in slopes)


def test_numbers_in_words():
    assert [rounded(x) for x in (1234.5, 9.96, 0.01234, 3)] == ["1,200", "10", "0.012", "3"]
    assert [counted(n, "vertex") for n in (1, 2000)] == ["1 vertex", "2,000 vertices"]


def cells_of(latex):
    """Return the headings and the rows of a table in LaTeX."""
    lines = [line.removesuffix(r" \\") for line in latex.splitlines() if line.endswith(r" \\")]
    return [line.split(" & ") for line in lines]


def paper_table(name):
    return cells_of(Path(f"out/tables/{name}.tex").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("50% & a_b #1 {$}", r"50\% \& a\_b \#1 \{\$\}"),
        ("Õ(n⁴)\n3×", r"$\tilde{O}$(n$^{4}$); 3$\times$"),
        (r"a\b~n^2<", r"a\textbackslash{}b\~{}n\^{}2$<$"),
        ("[a]*", "{[}a]{*}"),
        ("--timeout 1–2", "-{}-timeout 1--2"),
        ("Θ-λ", r"$\Theta$-$\lambda$"),
    ],
)
def test_special_characters_are_escaped(text, latex):
    assert escaped(text) == latex


def test_a_column_has_one_unit_and_equally_many_decimals():
    columns = {"n": [10, 20_000], "a_b (s)": [0.00123, 0.0456], "c (s)": [0.5, np.inf]}
    assert cells_of(as_latex(pd.DataFrame(columns)).decode("ascii")) == [
        ["$n$", r"a\_b (ms)", "c (ms)"],
        ["10", "1.2", "500"],
        ["20,000", "45.6", "--"],
    ]


def test_the_tables_of_a_report_can_go_into_a_paper(report):
    costs = {"auto": 1.1e-6, "morse": 2.3e-5, "igraph": 7e-4, "x/my_own.py:f": 3.7e-6}
    rows = [
        row(name, n, cost * n * (1 + seed / 7), seed=seed, work=n, peak_bytes=99 * n + seed)
        for name, cost in costs.items()
        for n in SIZES
        for seed in range(3)
    ]
    labels = ["auto=Ours & co", "morse=BDH_25", "grid=Grid #2"]
    report(rows, flags=[f"--label={label}" for label in labels])
    files = list(Path("out/tables").glob("*.tex"))
    assert len(files) >= 8
    for file in files:
        latex = file.read_text(encoding="utf-8")
        assert re.findall(r"\\(\w+)rule", latex) == ["top", "mid", "bottom"]
        alignment = re.search(r"\\begin{tabular}{(.+)}\n", latex)[1]
        alignment = alignment.replace(r"p{0.25\linewidth}", "l")
        assert not re.search(r"(?<!\\)[#_]", latex.replace("$_2$", ""))
        assert not re.search(r"\b(auto|morse|grid)\b", latex), file.name
        _, *body = cells_of(latex)
        for side, column in zip(alignment, zip(*body, strict=True), strict=True):
            if side == "r":
                numbers = [cell for cell in column if cell != "--"]
                assert all(re.fullmatch(r"[\d,]+(\.\d+)?", cell) for cell in numbers)
                assert len({len(cell.partition(".")[2]) for cell in numbers}) <= 1
            else:
                assert not any(re.match(r"(about )?\d", cell) for cell in column), file.name

    (family,) = (file.stem for file in files if file.stem.startswith("family-"))
    names = [r"Ours \& co", r"BDH\_25", "igraph", r"my\_own.py:f"]
    assert paper_table(family)[0] == ["$n$", *(f"{name} (ms)" for name in names)]
    assert paper_table("fastest-eccentricities")[1][:3] == [r"Grid \#2", "1,000", names[0]]


def test_many_algorithms_go_down_the_page_of_a_paper(report):
    report([row(f"f{i}", 1000, i + 0.5) for i in range(6)])
    assert paper_table("family-grid")[:2] == [
        [r"algorithm, at n $\approx$", "1,000 (s)"],
        ["f0", "0.50"],
    ]


def fitted(rows):
    return fits.exponents(frame_of({Path(): rows}))


def curve(exponent, sizes=SIZES, name="morse", **more):
    return [row(name, n, 1e-4 * n**exponent, work=round(n**exponent), **more) for n in sizes]


def test_the_worst_family_is_the_steepest_among_those_that_got_far():
    rows = (
        curve(1.1, family="a") + curve(1.5, family="b") + curve(1.2, (750, 1500, 3000), family="c")
    )
    rows += curve(2, (500, 1000, 2999), family="small")
    rows += [replace(one, work=None) for one in curve(1, name="x") + curve(2, name="x", family="d")]
    rows += curve(1, (600, 1200, 2400), "y", family="e")
    rows += curve(2, (250, 500, 1000), "y", family="f")
    worst = fits.steepest(fitted(rows))[["algorithm", "family", "measure"]]
    assert worst.values.tolist() == [["morse", "b", "work"], ["x", "d", "time"], ["y", "e", "work"]]


def bent(sizes, factors):
    return [row("morse", n, None, work=round(n * x)) for n, x in zip(sizes, factors, strict=True)]


@pytest.mark.parametrize(
    ("rows", "exponent"),
    [
        (curve(2, (1000, 2000, 3500)), 2),
        (curve(2, (1000, 2000, 3499)), None),  # The sizes are too close,
        (curve(2, (1000, 9000)), None),  # too few,
        (curve(2, (200, 400, 999)), None),  # or too small.
        (curve(2, (199, 500, 1000)), None),
        (curve(2, (200, 500, 1000)), 2),
        (bent([1000 << k for k in range(7)], (1, 1.5, 1, 1.5, 1, 1.5, 1)), 1),  # Noise evens out.
        (bent([1000 << k for k in range(7)], (9, 1, 1, 1, 1, 1, 1)), 1),  # Else four sizes count,
        (bent((250, *SIZES), (1.1, 1, 1, 1, 1)), 1),
        (bent(SIZES, (1, 1, 1, 0)), 1),
        (bent(SIZES, (1.1, 1, 1, 1)), 0.979),
        (bent(SIZES, (50, 1, 1, 1)), 1),  # or else three.
        (bent(SIZES[1:], (1, 1.34, 1)), 1),
        (bent(SIZES[1:], (1, 1.36, 1)), None),
    ],
)
def test_which_sizes_an_exponent_rests_on(rows, exponent):
    found = fitted(rows).dropna(subset="work")
    assert found.work.round(3).tolist() == ([] if exponent is None else [exponent])
    assert set(found.work_n) <= {max(one.n for one in rows if one.work)}


def test_an_exponent_is_that_of_the_medians_with_the_range_of_the_seeds():
    rows = curve(1, seed=0) + curve(1.5, seed=1) + curve(1.6, seed=2) + curve(3, SIZES[:2], seed=3)
    fit = fitted(rows[:12]).iloc[0]
    assert (fits.in_words(fit, "work"), fits.in_words(fit, "time")) == (
        "1.50 (1.00 to 1.60)",
        "1.5 (1.0 to 1.6)",
    )
    assert (fit.bound, fit.proven, fit.time_n) == ("O(n log⁴ n), the paper's", 1, 64_000)
    assert fitted(rows).work_high[0] == pytest.approx(1.6)
    assert fits.in_words(fitted(curve(2)).iloc[0], "work") == "2.00"
    assert fits.in_words(fitted(curve(0.8)).iloc[0], "time") == ""


def test_a_size_counts_only_if_all_its_seeds_finished_and_were_checked():
    late = row("morse", 64_000, None, seed=1, outcome=Status.HUNG, checked_by=None)
    assert fitted([*curve(1), late]).work_n.tolist() == [16_000]
    unchecked = [replace(one, checked_by="a hunch") for one in curve(1)]
    assert fitted(unchecked).empty
