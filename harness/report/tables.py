"""What the rows say, as data frames."""

from dataclasses import asdict

import numpy as np
import pandas as pd
from scipy import stats

from ...algorithms import VARIANTS
from ..checking.problems import PROBLEMS
from ..entrants.peers import PEERS
from ..running.rows import FAILURES, Row
from .numbers import duration, number

_PEERS = [peer.name for peer in PEERS]
_BOUNDS = {(variant.problem, variant.name): variant for variant in VARIANTS}
_NUMBERS = [
    "n",
    "m",
    "dimension",
    "seconds",
    "work",
    "peak_bytes",
    "bfs_seconds",
    "recognition_seconds",
]
_FITTED_SIZES = 4


def frame_of(runs: dict[str, list[Row]]) -> pd.DataFrame:
    """The rows in the order of the tables. ``label`` names an algorithm among all problems."""
    rows = [row for some in runs.values() for row in some]
    frame = pd.DataFrame([asdict(row) for row in rows])
    frame[_NUMBERS] = frame[_NUMBERS].astype(float)
    frame["family"] += np.where(frame["weighted"], " (weighted)", "")
    suffix = np.where(frame["problem"] == "eccentricities", "", " (" + frame["problem"] + ")")
    frame["label"] = frame["algorithm"] + suffix
    frame["peer"] = frame["algorithm"].isin(_PEERS)
    problems = {name: i for i, name in enumerate(PROBLEMS)}
    variants = {key: i for i, key in enumerate(_BOUNDS)}
    frame["rank"] = [
        (problems.get(row.problem, len(problems)), variants.get(row.series[:2], len(variants)))
        for row in rows
    ]
    return frame.sort_values("rank", kind="stable")


def timings(frame: pd.DataFrame) -> pd.DataFrame:
    """The right answers, with the median over seeds."""
    right = frame[(frame["status"] == "ok") & (frame["seconds"] > 0)]
    keys = ["problem", "algorithm", "label", "peer", "family", "size"]
    merged = right.groupby(keys, sort=False)[_NUMBERS].median()
    return merged.reset_index()


def _wide(frame: pd.DataFrame, index: str, columns: str, values: str) -> pd.DataFrame:
    table = frame.drop_duplicates([index, columns]).pivot(
        index=index, columns=columns, values=values
    )
    table = table.loc[frame[index].unique(), frame[columns].unique()]
    return table.rename_axis(columns=None).reset_index()


def _largest(frame: pd.DataFrame) -> pd.DataFrame:
    """Each algorithm's largest graph of each family."""
    return frame.loc[frame.groupby(["label", "family"], sort=False)["size"].idxmax()]


def failures(frame: pd.DataFrame) -> pd.DataFrame:
    columns = ["status", "problem", "algorithm", "family", "size", "seed", "detail", "checked_by"]
    return frame.loc[frame["status"].isin(FAILURES), columns]


def checks(frame: pd.DataFrame) -> pd.DataFrame:
    right = frame[frame["status"] == "ok"].groupby(["problem", "checked_by"], sort=False)
    return right.agg(answers=("n", "size"), largest_n=("n", "max")).reset_index()


def fastest(times: pd.DataFrame) -> pd.DataFrame:
    """The winner for each problem, family and size. `auto` is listed beside it, not against it."""
    keys = ["problem", "family", "size"]
    auto = times[times["algorithm"] == "auto"]
    named = times.drop(auto.index)
    solves_all = named[named["problem"] == "eccentricities"].assign(problem="diameter")
    if (times["problem"] == "diameter").any():
        named = pd.concat([named, solves_all], ignore_index=True)
    best = named.loc[named.groupby(keys, sort=False)["seconds"].idxmin()]
    beside = auto[[*keys, "seconds"]].rename(columns={"seconds": "auto_seconds"})
    return best[[*keys, "n", "algorithm", "seconds"]].merge(beside, "left", keys)


def fastest_by_size(best: pd.DataFrame, problem: str) -> pd.DataFrame:
    best = best[best["problem"] == problem].sort_values("size", kind="stable")
    cells = [
        f"{row.algorithm}, {duration(row.seconds)}"
        + (f" (auto {duration(row.auto_seconds)})" if row.auto_seconds > 0 else "")
        for row in best.itertuples()
    ]
    sizes = best["size"].map("{:,}".format)
    return _wide(best.assign(cell=cells, size=sizes), "family", "size", "cell")


def exponents(times: pd.DataFrame) -> pd.DataFrame:
    """Slopes on log-log axes over the largest sizes, with half-widths of 95% intervals."""
    records = []
    for (problem, name, label, family), series in times.groupby(
        ["problem", "algorithm", "label", "family"], sort=False
    ):
        series = series.drop_duplicates("n").nlargest(_FITTED_SIZES, "n")
        if len(series) >= 3:
            variant = _BOUNDS.get((problem, name))
            records.append(
                (
                    *(label, family, variant and variant.bound, variant and variant.exponent),
                    *_slope(series["n"], series["seconds"]),
                    *_slope(series["n"], series["work"]),
                )
            )
    columns = ["algorithm", "family", "bound", "proven", "time", "time_95", "work", "work_95"]
    return pd.DataFrame(records, columns=columns)


def _slope(n: pd.Series, values: pd.Series) -> tuple[float, float]:
    if not (values > 0).all():
        return np.nan, np.nan
    fit = stats.linregress(np.log(n.to_numpy()), np.log(values.to_numpy()))
    return fit.slope, fit.stderr * stats.t.ppf(0.975, len(n) - 2)


def exponent_summary(fits: pd.DataFrame) -> pd.DataFrame:
    def extreme(series: pd.DataFrame, measure: str) -> list[str]:
        if series[measure].isna().all():
            return ["", ""]
        worst = series.loc[series[measure].idxmax()]
        interval = f"{worst[measure]:.2f} ± {worst[f'{measure}_95']:.2f}"
        return [f"{series[measure].median():.2f}", f"{interval} on {worst['family']}"]

    records = [
        [name, series["bound"].iloc[0], *extreme(series, "work"), *extreme(series, "time")]
        for name, series in fits.groupby("algorithm", sort=False)
    ]
    columns = ["work, median", "work, steepest", "time, median", "time, steepest"]
    return pd.DataFrame(records, columns=["algorithm", "proven bound", *columns])


def overtakes(frame: pd.DataFrame, times: pd.DataFrame, baseline: str) -> pd.DataFrame:
    """The least n from which a variant beats the baseline on every larger graph that both tried."""
    tried = frame[(frame["label"] == baseline) & (frame["status"] != "ok")]
    too_slow = tried[tried["detail"].str.contains("time|no answer", na=False)].assign(
        seconds=np.inf
    )
    base = pd.concat([times[times["label"] == baseline], too_slow])[["family", "size", "seconds"]]
    rivals = times[times["problem"].isin(["eccentricities", "diameter"]) & ~times["peer"]]
    rivals = rivals[rivals["label"] != baseline]
    both = rivals.merge(base, on=["family", "size"], suffixes=("", "_base"))
    records = []
    for (label, family), series in both.groupby(["label", "family"], sort=False):
        lost = series.loc[series["seconds"] >= series["seconds_base"], "n"]
        ahead = series.loc[series["n"] > max(lost, default=0), "n"]
        bound = "≤ " if lost.empty else ""
        records.append((family, label, f"{bound}{ahead.min():,.0f}" if len(ahead) else "never"))
    return _wide(pd.DataFrame(records, columns=["family", "label", "n"]), "family", "label", "n")


def _at_largest_size(times: pd.DataFrame) -> pd.DataFrame:
    return times[times["size"] == times.groupby("family")["size"].transform("max")]


def bfs_units(times: pd.DataFrame) -> pd.DataFrame:
    top = _at_largest_size(times)
    graphs = top.drop_duplicates("family")
    recognition = graphs.assign(label="recognition", seconds=graphs["recognition_seconds"])
    units = pd.concat([recognition, top])
    units = units.assign(units=units["seconds"] / units["bfs_seconds"])
    table = _wide(units, "family", "label", "units")
    table.insert(1, "n", graphs["n"].to_numpy())
    return table


def speed_ups(times: pd.DataFrame) -> pd.DataFrame:
    """Each peer on the largest graph of a family that it finished, against `auto`."""
    keys = ["problem", "family", "size"]
    auto = times.loc[times["algorithm"] == "auto", [*keys, "seconds"]]
    both = _largest(times[times["peer"]].merge(auto, on=keys, suffixes=("", "_auto")))
    return pd.DataFrame(
        {
            "peer": both["label"],
            "family": both["family"],
            "n": both["n"],
            "peer_seconds": both["seconds"],
            "auto_seconds": both["seconds_auto"],
            "recognition_seconds": both["recognition_seconds"],
            "speed_up": both["seconds"] / both["seconds_auto"],
            "with_recognition": both["seconds"]
            / (both["seconds_auto"] + both["recognition_seconds"]),
        }
    )


def speed_up_summary(speeds: pd.DataFrame) -> pd.DataFrame:
    cells = [
        f"{number(row.speed_up)}× ({number(row.with_recognition)}×) at {row.n:,.0f}"
        for row in speeds.itertuples()
    ]
    return _wide(speeds.assign(cell=cells), "family", "peer", "cell")


def memory(times: pd.DataFrame) -> pd.DataFrame:
    top = _at_largest_size(times).dropna(subset="peak_bytes")
    return _wide(top.assign(each=(top["peak_bytes"] / top["n"]).round()), "family", "label", "each")


def not_run(frame: pd.DataFrame) -> pd.DataFrame:
    """Skips and timeouts, grouped by reasons that differ only in their figures."""
    left = frame[frame["status"].isin(["skipped", "timeout"])]
    reason = (
        left["detail"].fillna("").str.replace(r"[\d.,e+]*\d( [KMGT]iB| bytes)?", "", regex=True)
    )
    groups = left.assign(reason=reason).groupby(["label", "status", "reason"], sort=False)
    table = groups.agg(
        rows=("family", "size"),
        example=("detail", "first"),
        families=("family", lambda names: ", ".join(names.unique())),
    )
    return table.reset_index().drop(columns="reason").rename(columns={"label": "algorithm"})
