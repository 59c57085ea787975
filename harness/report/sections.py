"""What a report holds: for each question, the figures and tables that answer it."""

import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from ...algorithms.wording import counted
from ..model import CORE, MAIN, MEANINGS
from ..results.rows import USER_KINDS
from ..workers.environment import digest
from . import figures, findings, fits, paper_tables, tables
from .frames import basis, contest, costs_of, finished, points_of
from .style import Picture, styles_of

_MOST_SENTENCES = 4
_LEAST_GRAPHS_FOR_A_PROFILE = 5
_LEAST_DIMENSIONS = 3
_LONGEST_NAME = 40

_FEW_ALGORITHMS = 6
"""If a run has at most this many algorithms, the first screen shows them all."""

_DIMENSION = re.compile(r"(?<=dimension=)\d+")


class Item(NamedTuple):
    """A figure or a table.

    Attributes
    ----------
    name
        The stem of its files.
    data, paper
        The tables for CSV and for LaTeX, where they differ from that of the page.
    folded
        Whether the page shows it only after a click.
    """

    name: str
    content: Picture | pd.DataFrame
    title: str = ""
    caption: str = ""
    data: pd.DataFrame | None = None
    paper: pd.DataFrame | None = None
    folded: bool = False


class Contents:
    """The sentences, figures and tables for some rows.

    The first screen speaks of one ``problem``: that of a user's algorithm, or else the first.
    ``labels`` are the user's own names for algorithms.
    """

    def __init__(self, frame: pd.DataFrame, labels: Mapping[str, str]) -> None:
        self.frame = frame
        self.labels = labels
        self.points = points_of(frame)
        self.styles = styles_of(frame)
        done = finished(self.points)
        users = done[done["kind"].isin(USER_KINDS)]
        self.problem = next(iter([*users["problem"], *done["problem"]]), None)

    def _of_the_problem(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows[rows["problem"] == self.problem]

    @cached_property
    def fits(self) -> pd.DataFrame:
        return fits.exponents(self.frame)

    @cached_property
    def worst(self) -> pd.DataFrame:
        return fits.steepest(self.fits)

    @cached_property
    def ratios(self) -> pd.DataFrame:
        return tables.against_auto(self.frame)

    @cached_property
    def rivals(self) -> pd.DataFrame:
        return tables.at_their_largest(self.ratios)

    @cached_property
    def strongest_peer(self) -> pd.DataFrame:
        """The rows of ``rivals`` for the strongest peer. There are none if no peer finished."""
        peers = self._of_the_problem(self.rivals[self.rivals["kind"] == "peer"])
        return peers[peers["label"] == findings.strongest(peers)] if len(peers) else peers

    @cached_property
    def featured(self) -> list[str]:
        """The labels of the main variants, the users' algorithms and the strongest peer."""
        points = self._of_the_problem(finished(self.points))
        labels = points["label"]
        is_main = (
            points["algorithm"].isin(MAIN)
            | points["kind"].isin(USER_KINDS)
            | labels.isin(self.strongest_peer["label"])
        )
        if points["algorithm"].nunique() <= _FEW_ALGORITHMS or not is_main.any():
            return list(labels.unique())
        point_count = labels.map(labels.value_counts())
        has_enough_points = point_count >= point_count.max() / 5
        return list(labels[is_main & has_enough_points].unique())

    def sentences(self) -> list[str]:
        """Return the conclusions at the top of the page, the most important first."""
        if self.problem is None:
            return []
        rows = contest(self._of_the_problem(self.frame))
        users = self.rivals[self.rivals["kind"] != "peer"]
        # If a user's algorithm meets only `auto`, the first sentence already says who won.
        is_a_duel = len(users) and rows["label"].nunique() == 2
        said = [
            *findings.against_auto(users, self.ratios),
            *findings.gain(self._of_the_problem(self.points), self.labels),
            *findings.growth(self.worst),
            *([] if is_a_duel else findings.who_wins(rows)),
            *findings.against_auto(self.strongest_peer, self.ratios),
        ]
        return said[:_MOST_SENTENCES] or list(findings.plain_times(finished(self.points)))

    def first_screen(self) -> Iterator[Item]:
        """Yield any failures, and the times of the featured algorithms on a few families."""
        yield Item("failures", tables.failures(self.frame), title="What does not agree")
        points = self._of_the_problem(self.points[self.points["label"].isin(self.featured)])
        size_count = finished(points).groupby("family", sort=False)["size"].nunique()
        with_curves = list(size_count.index[size_count > 1])
        core_first = [family for family in CORE if family in with_curves] + with_curves
        families = list(dict.fromkeys(core_first))[: len(CORE)]
        if not families:
            return
        points = pd.concat(points[points["family"] == family] for family in families)
        # A size that only one or two of many algorithms were given would stretch the axes.
        algorithm_count = points.groupby(["family", "size"])["algorithm"].transform("nunique")
        points = points[algorithm_count >= min(algorithm_count.max(), 3)]
        yield Item(
            "glance",
            figures.time_against_n(points, self.styles),
            caption=f"Time for {self.problem}, {basis(points)}. {figures.MARKS}",
        )
        yield Item(
            "algorithms",
            tables.algorithms(points, self.labels),
            caption="The graph has n vertices, m edges and dimension d. Õ hides logarithms.",
        )

    def which_when(self) -> Iterator[Item]:
        """Yield the fastest algorithms for each problem, and a profile for the main one."""
        for problem, everyone in self.frame.groupby("problem", sort=False):
            rows = contest(everyone)
            if rows.empty:
                continue
            if problem == self.problem:
                yield from self._profile(rows)
            best = tables.winners(points_of(rows))
            yield Item(
                f"fastest-{problem}",
                tables.winners_by_size(best),
                title=f"The fastest for {problem}",
                caption=(
                    f"Every cell compares {', '.join(rows['label'].unique())}. It gives the "
                    f"fastest with its median time, {basis(rows)}, and how many times as long the "
                    "next takes. Two count as about equal if their times differ by less than a "
                    "tenth, or if their ranges overlap."
                ),
                data=best.drop(columns="cell"),
                paper=paper_tables.winners(best),
                folded=problem != self.problem,
            )

    def _profile(self, rows: pd.DataFrame) -> Iterator[Item]:
        costs = costs_of(rows)
        graph_count, algorithm_count = costs.shape
        if graph_count >= _LEAST_GRAPHS_FOR_A_PROFILE and algorithm_count > 2:
            yield Item(
                "profile",
                figures.profile(costs, self.styles, self.featured),
                title=f"Performance profile for {self.problem}",
                caption=(
                    f"On the {counted(graph_count, 'graph')} that all {algorithm_count} algorithms "
                    f"were given, of {rows['n'].min():,.0f} to {rows['n'].max():,.0f} vertices; "
                    f"{basis(rows)}. Higher is better. A graph that an algorithm declined or was "
                    "too slow for counts as unsolved. If there are many algorithms, only the main "
                    "ones and the best are drawn."
                ),
            )

    def bounds(self) -> Iterator[Item]:
        """Yield the measured growth beside the proven bounds."""
        ours = self.worst[self.worst["kind"] != "peer"]
        for is_main, worst in ours.groupby(ours["problem"] == self.problem, sort=False):
            problems = self.problem if is_main else "other problems"
            yield Item(
                "bounds" if is_main else "bounds-other",
                figures.against_bounds(worst, self.points, self.styles),
                title=f"Each algorithm for {problems}, on its worst family",
                caption=(
                    "Each panel shows counted steps on a built graph, or seconds if the algorithm "
                    "counts none. The dashed curve is its bound at each graph's n, m and dimension "
                    "d, times the least constant that keeps it above the measurements. Where d "
                    "grows with n, so does a factor of 4ᵈ."
                ),
                folded=not is_main,
            )
        yield Item(
            "exponents",
            tables.exponent_summary(self.worst),
            title="Exponents",
            caption=f"{fits.METHOD} Brackets hold the range over the seeds.",
            paper=paper_tables.exponents(self.worst),
        )
        yield Item(
            "exponents-by-family",
            tables.exponents_by_family(self.fits),
            title="Exponents on every family",
            data=self.fits,
            paper=paper_tables.exponents(self.fits),
            folded=True,
        )
        yield from self._dimension_sweep()

    def _dimension_sweep(self) -> Iterator[Item]:
        """Yield a plot of the most points whose graphs differ only in their dimension."""
        points = self._of_the_problem(self.points)
        swept = points[points["family"].str.contains(_DIMENSION)]
        recipes = swept["family"].str.replace(_DIMENSION, "d", regex=True)
        sweeps = [rows for _, rows in swept.groupby([recipes, "size"]) if len(finished(rows))]
        if not sweeps:
            return
        sweep = max(sweeps, key=len)
        if sweep["dimension"].nunique() >= _LEAST_DIMENSIONS:
            recipe = _DIMENSION.sub("d", sweep["family"].iloc[0])
            size = sweep["size"].iloc[0]
            yield Item(
                "dimension",
                figures.time_and_work(sweep, "dimension", self.styles),
                title="The dimension, at a fixed size",
                caption=f"{recipe} at about {size:,} vertices, {basis(sweep)}. {figures.MARKS}",
            )

    def costs(self) -> Iterator[Item]:
        """Yield times relative to `auto` and to one search, and the use of memory."""
        bases = {basis(rows) for _, rows in self.rivals.groupby("problem")}
        how = bases.pop() if len(bases) == 1 else "with recognition against peers and programs"
        yield Item(
            "speed-ups",
            tables.speed_up_summary(self.rivals),
            title="How many times as long as auto",
            caption=(
                f"Each is compared on the largest graphs that it finished, {how}. Brackets hold "
                "the range over the seeds. Converting a graph for a peer is not timed."
            ),
            data=self.rivals.drop(columns=["kind", "title"]),
            paper=paper_tables.speed_ups(self.rivals, self.labels.get("auto", "auto")),
        )
        units = tables.bfs_units(self.points)
        summary = "".join(findings.from_a_matrix(units, self.labels.get("auto", "auto")))
        yield Item(
            "bfs-units",
            units,
            title="In BFS units",
            caption=(
                "The time for all eccentricities from a sparse matrix, recognition included, is "
                f"divided by that of one SciPy breadth-first search on the matrix. {summary}"
            ),
            folded=not summary,
        )
        yield Item(
            "memory",
            tables.memory(self.points),
            title="Memory",
            caption="Growth of resident memory in one call, in bytes for each vertex.",
            folded=True,
        )
        yield Item(
            "oracle",
            tables.oracles(self.frame),
            title="The distance oracle",
            caption="Times are on a built graph. The queries are those of the check, in one batch.",
            folded=True,
        )

    def checks(self) -> Iterator[Item]:
        """Yield how the answers were checked, and why some are missing."""
        used = set(self.frame["strength"])
        meanings = (f"{name.capitalize()}: {MEANINGS[name]}." for name in MEANINGS if name in used)
        yield Item(
            "checks",
            tables.checks(self.frame),
            title="What checked the answers",
            caption=" ".join(meanings),
        )
        yield Item(
            "not-run",
            tables.not_run(self.frame),
            title="What was skipped or timed out, and why",
            folded=True,
        )

    def families(self) -> dict[str, list[Item]]:
        """Return the curves and the table of times for each family."""
        by_family = self.points.groupby("family", sort=False)
        return {family: list(self._family(family, points)) for family, points in by_family}

    def _family(self, family: str, points: pd.DataFrame) -> Iterator[Item]:
        name = f"family-{_as_a_file_name(family)}"
        main = self._of_the_problem(points)
        if finished(main)["size"].nunique() > 1:
            yield Item(
                name,
                figures.time_and_work(main, "n", self.styles),
                caption=f"For {self.problem}, {basis(main)}. {figures.MARKS}",
            )
        recognised = points.loc[points["recognised"], "problem"].unique()
        caption = "Median times by requested size, on a built graph"
        caption += f"; with recognition for {' and '.join(recognised)}." if len(recognised) else "."
        columns = ["problem", "label", "size", "n", "cost", "low", "high", "samples", "work"]
        yield Item(
            name,
            tables.times_by_size(points),
            caption=caption,
            data=points[columns],
            paper=paper_tables.times(points),
        )


def _as_a_file_name(family: str) -> str:
    """Keep a plain name. Any other loses its signs, and gains a digest so that it stays unique."""
    if re.fullmatch(r"[a-z0-9-]+", family) and len(family) <= _LONGEST_NAME:
        return family
    return re.sub(r"\W+", "-", family)[:_LONGEST_NAME] + digest(family)[:4]
