"""The conclusions of a report, as sentences that are computed from its rows."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ...algorithms.wording import counted, duration, rounded
from ..model import CORE, MAIN
from ..results.rows import USER_KINDS
from . import fits
from .frames import basis, finished, points_of
from .tables import winners

# No conclusion is drawn from smaller graphs than these, on which fixed costs would distort it.
_LEAST_SIZE_FOR_A_GAIN = 1000
_LEAST_SIZE_FOR_BFS_UNITS = 100_000


def who_wins(rows: pd.DataFrame) -> Iterator[str]:
    """Say who is the fastest in the rows of a `contest`, on the largest graph of each family."""
    if rows.empty:
        return
    best = winners(points_of(rows))
    if best.empty:
        return
    largest = best.sort_values("size").drop_duplicates("family", keep="last")
    field = f"{rows['label'].nunique()} algorithms for {rows['problem'].iloc[0]}"
    if len(largest) == 1:
        one = largest.iloc[0]
        where = f"On {one.family} with {counted(round(one.n), 'vertex')}"
        who = f"{one.winner} and {one.next} are" if one.tie else f"{one.winner} is"
        yield f"{where}, {who} the fastest of {field}, at {duration(one.seconds)} ({basis(rows)})."
        return
    wins = largest.loc[~largest["tie"], "winner"].value_counts()
    if wins.empty:
        yield f"Of {field}, none is clearly the fastest on any family ({basis(rows)})."
        return
    runners_up = "".join(f", {name} on {count}" for name, count in wins[1:3].items())
    ties = f" On {largest['tie'].sum()}, two are about equal." if largest["tie"].any() else ""
    yield (
        f"Of {field}, {wins.index[0]} is the fastest on {wins.iloc[0]} of {len(largest)} "
        f"families{runners_up}, at about {_span(largest['n'])} vertices ({basis(rows)}).{ties}"
    )


def gain(points: pd.DataFrame, labels: Mapping[str, str]) -> Iterator[str]:
    """Say what `morse` and `auto` gain over `apsp`, at the largest size that it always solved."""
    apsp, morse, auto = (labels.get(name, name) for name in ("apsp", "morse", "auto"))
    core = [labels.get(family, family) for family in CORE]
    done = finished(points[points["family"].isin(core)])
    costs = done.pivot_table("cost", ["size", "family"], "label")
    fast = [name for name in (morse, auto) if name in costs]
    if apsp not in costs or not fast:
        return
    costs = costs[[apsp, *fast]].dropna()
    if costs.empty:
        return
    families_solved = costs.groupby("size").size()
    size = families_solved.index[families_solved == families_solved.max()].max()
    if size >= _LEAST_SIZE_FOR_A_GAIN:
        at_size = costs.loc[size]
        listed = [f"{_span(at_size[apsp] / at_size[x])} times as long as {x}" for x in fast]
        yield (
            f"At about {size:,} vertices, a search from every vertex ({apsp}) takes "
            f"{_joined(listed)}."
        )


def against_auto(largest: pd.DataFrame, ratios: pd.DataFrame) -> Iterator[str]:
    """Say how each rival compares with `auto` on its largest graphs, and where it wins."""
    for title, rows in largest.groupby("title", sort=False):
        rival = rows.iloc[0]
        name = f"The strongest outside library, {title}," if rival.kind == "peer" else title
        where = "" if len(rows) == 1 else f" in each of {len(rows)} families"
        yield (
            f"{name} takes {_span(rows['ratio'])} times as long as auto, on the largest graph "
            f"that it finished{where} ({basis(rows)})."
            f"{_where_it_wins(ratios[ratios['title'] == title])}"
        )


def strongest(peers: pd.DataFrame) -> str:
    """Return the peer that solves the largest graphs. Of those that tie, return the fastest."""
    # The logarithms are rounded, so that sizes within about a tenth of each other tie.
    means = np.log(peers[["n", "ratio"]]).groupby(peers["label"]).mean().round(1)
    return str(means.sort_values(["n", "ratio"], ascending=[False, True]).index[0])


def _where_it_wins(ratios: pd.DataFrame) -> str:
    medians = ratios.groupby(["family", "size"])[["ratio", "n"]].median()
    won = medians[medians["ratio"] < 1]
    if len(medians) == 1 or won.empty:
        return ""
    return f" It beats auto on some graphs, of up to {counted(round(won['n'].max()), 'vertex')}."


def growth(worst: pd.DataFrame) -> Iterator[str]:
    """State the exponents of the users' algorithms, or else those of the main variants."""
    users = worst[worst["kind"].isin(USER_KINDS)]
    for _, fit in users.head(2).iterrows():
        yield (
            f"The {fit.measure} of {fit.algorithm} grows as n^{fits.without_range(fit)} on its "
            f"worst family, {fit.family}."
        )
    main = worst[worst["algorithm"].isin(MAIN)].dropna(subset="work")
    if len(main) and users.empty:
        steepest_first = main.sort_values("work", ascending=False).itertuples()
        listed = [f"n^{fit.work:.1f} for {fit.algorithm}" for fit in steepest_first]
        yield f"On each one's worst family, the number of steps grows as {_joined(listed)}."


def from_a_matrix(units: pd.DataFrame, auto: str) -> Iterator[str]:
    """Sum up the table of `bfs_units`, whose last row is the mean. ``auto`` is a label."""
    if auto in units and len(units) > 2 and units["n"].max() >= _LEAST_SIZE_FOR_BFS_UNITS:
        families = units[:-1]
        mean = units[auto].iloc[-1]
        worst = families.loc[families[auto].idxmax()]
        yield (
            f"At about {rounded(families['n'].median())} vertices, recognition and all "
            f"eccentricities cost {rounded(mean)} times one SciPy search as the geometric mean of "
            f"{counted(len(families), 'family')}, and {rounded(worst[auto])} at worst, on "
            f"{worst['family']}."
        )


def plain_times(points: pd.DataFrame) -> Iterator[str]:
    """Say how long each largest graph took. This is for a run that has nothing to compare."""
    largest = points.sort_values("n").drop_duplicates("title", keep="last")
    for point in largest.head(4).itertuples():
        yield (
            f"{point.title} takes {duration(point.seconds)} on {point.family} with "
            f"{counted(round(point.n), 'vertex')}."
        )


def _span(values: pd.Series) -> str:
    least, most = rounded(values.min()), rounded(values.max())
    return least if least == most else f"{least} to {most}"


def _joined(phrases: list[str]) -> str:
    """Join phrases as in "a, b and c"."""
    *others, last = phrases
    return f"{', '.join(others)} and {last}" if others else last
