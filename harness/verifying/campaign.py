"""One `verify`, from the request to the verdicts."""

import json
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...algorithms import MedianGraph
from ...algorithms.storage import write_atomically
from ...algorithms.weights import additive_weights
from ...algorithms.wording import counted
from ...generators.blueprint import whole_number
from ...generators.isomorphism_classes import checked_census_size
from ..entrants.entrant import Entrant
from ..entrants.plugins import unlabelled
from ..entrants.selection import Algorithm, select
from ..faults.calls import Instance
from ..faults.evidence import counterexample, read_calls
from ..faults.examining import examine
from ..files.reading import Loaded, ReadOptions
from ..files.series import naming, read_series, whole_lengths
from ..files.weights import read_weights
from ..limits import checked_max_weight, positive
from ..observer import Observer
from ..running import store
from ..warming import warm_up
from ..workers.pool import Pool
from ..workers.sandbox import Stopped
from . import recognition
from .batches import try_all
from .climbing import LEVELS, climb
from .extremes import MAX_WEIGHT, rungs
from .instances import OPTIONS, Small, small_graphs
from .trials import Given, Tally
from .verdicts import NEVER_APPLIED, Verdict, Verification, record_of

TIMEOUT = 10.0
_CENSUS, _EXAMPLES, _EXTREMES = 8, 500, 50.0
_VARIANTS_SHARE = 3
"""Our own variants share this many budgets between them."""


@dataclass(frozen=True, kw_only=True)
class Campaign:
    """The flags of ``medianbench verify``. ``input`` may be a graph, and ``weights`` an array."""

    algorithms: Sequence[Algorithm] = ()
    problems: Sequence[str] = ()
    census: int | None = None
    examples: int | None = None
    extremes: float | None = None
    max_weight: int = MAX_WEIGHT
    seed: int = 0
    input: str | MedianGraph | None = None
    weights: Any = field(default=None, compare=False)
    lengths: bool | None = None
    after: Path | None = None
    timeout: float | None = None
    out: Path | None = None

    def __post_init__(self) -> None:
        whole_number(self.examples or 0, "the number of examples", least=0)
        whole_number(self.seed, "the seed", least=0)
        positive(self.extremes or None, "--extremes")
        positive(self.timeout, "--timeout")
        checked_max_weight(self.max_weight)


def conduct(
    campaign: Campaign, pool: Pool, observer: Observer, entrants: Sequence[Entrant] = ()
) -> Verification:
    """Try the campaign's algorithms, or else these ``entrants``."""
    work, seconds = _work(campaign, observer)
    timeout, out = campaign.timeout or TIMEOUT, campaign.out
    everything = not (entrants or campaign.algorithms or campaign.problems)
    entrants = entrants or select(
        campaign.algorithms, campaign.problems, pool, peers=False, timeout=timeout
    )
    if campaign.weights is not None and not any(entrant.weighted for entrant in entrants):
        raise ValueError(f"--weights would be ignored: {entrants[0].why_no_weights}")
    with store.exclusive(out) if out else nullcontext():
        if out:
            (out / "verdicts.json").unlink(missing_ok=True)
        warm_up(entrants, True, pool, observer)
        tallies = _tallies(campaign, work, seconds, entrants, pool, observer)
        findings = {entrant: tally.finding for entrant, tally in tallies.items() if tally.finding}
        if findings:
            observer.notice("Shrinking what failed.")
        for entrant, finding in examine(findings, pool, timeout).items():
            tallies[entrant].finding = finding
        sizes = [
            small.key for small in work if isinstance(small, Small) and small.source == "census"
        ]
        sources = ("census", "random", "extreme", "given")
        verification = Verification(
            verdicts=tuple(_verdict(e, tally, campaign) for e, tally in tallies.items()),
            seed=campaign.seed,
            graphs=max(sum(t.counts[source] for source in sources) for t in tallies.values()),
            recognition=_recognition(max(sizes, default=0), pool) if everything else None,
        )
        if out:
            text = json.dumps(record_of(verification), indent=1)
            write_atomically(out / "verdicts.json", text + "\n")
    return verification


def _work(campaign: Campaign, observer: Observer) -> tuple[Sequence[Small | Given], float]:
    """The small or given graphs, and the seconds for the extremes."""
    if campaign.input is not None:
        if campaign.census or campaign.examples or campaign.extremes:
            raise ValueError("--input cannot go with --census, --examples or --extremes")
        return _given(campaign, campaign.input, observer), 0
    if campaign.weights is not None or campaign.after or campaign.lengths:
        flag = "--after" if campaign.after else "--lengths" if campaign.lengths else "--weights"
        raise ValueError(f"{flag} needs --input")
    census = checked_census_size(_CENSUS if campaign.census is None else campaign.census)
    examples, seconds = campaign.examples, campaign.extremes
    if examples is None:
        examples = 0 if campaign.census else _EXAMPLES
    if seconds is None:
        seconds = _EXTREMES if campaign.census is None else 0
    if not census and not examples and not seconds:
        raise ValueError("with --census 0 and --examples 0 there is nothing to check")
    return list(small_graphs(census, examples, campaign.seed)), seconds


def _given(campaign: Campaign, source: str | MedianGraph, observer: Observer) -> list[Given]:
    weights, reading = campaign.weights, ReadOptions(lengths=campaign.lengths)
    if isinstance(source, MedianGraph):
        graphs = [Loaded(source)]
        if isinstance(weights, str):
            raise ValueError("the weights of a MedianGraph are an array, not a file")
    else:
        graphs = [loaded for _, loaded in read_series(source, reading, observer.notice)]
    if isinstance(weights, str):
        if len(graphs) > 1:
            raise ValueError(f"--weights is for one graph, but {source} holds {len(graphs)}")
        with naming(weights):
            given = read_weights(weights, graphs[0], reading, observer.notice)
            weights = additive_weights(given, graphs[0].graph.n)
    earlier: tuple[Instance, ...] = ()
    if campaign.after:
        with naming(str(campaign.after)):
            earlier = tuple(read_calls(campaign.after))
    instances = (
        Instance(
            unlabelled(x.graph), additive_weights(weights, x.graph.n), lengths=whole_lengths(x)
        )
        for x in graphs
    )
    views = (tuple(one._replace(options=o) for o in OPTIONS.values()) for one in instances)
    return [Given(both, earlier) for both in views]


def _tallies(
    campaign: Campaign,
    work: Sequence[Small | Given],
    seconds: float,
    entrants: Sequence[Entrant],
    pool: Pool,
    observer: Observer,
) -> dict[Entrant, Tally]:
    seed, max_weight = campaign.seed, campaign.max_weight
    with observer.progress(sum(map(len, work)), "graph") as advance:
        tallies = try_all(work, entrants, pool, campaign.timeout or TIMEOUT, advance)
    standing = [entrant for entrant in entrants if not tallies[entrant].finding]
    if seconds and standing:
        ours = max(sum(entrant.kind == "variant" for entrant in standing) / _VARIANTS_SHARE, 1)
        budgets = {e: seconds / ours if e.kind == "variant" else seconds for e in standing}
        total = sum(len(list(rungs(level, seed, max_weight))) for level in range(LEVELS))
        with observer.progress(total, "extreme") as advance:
            climb(
                tallies,
                budgets,
                pool,
                seed=seed,
                max_weight=max_weight,
                timeout=campaign.timeout,
                advance=advance,
            )
    return tallies


def _verdict(entrant: Entrant, tally: Tally, campaign: Campaign) -> Verdict:
    found, verdict, detail = None, "ok", None
    if tally.finding:
        flags = ["--timeout", f"{campaign.timeout:g}"] if campaign.timeout else []
        found = counterexample(entrant, tally.finding, campaign.out, flags)
        verdict, detail = found.kind, found.detail
    elif not tally.counts["calls"]:
        verdict, detail = NEVER_APPLIED, tally.refusal or "; ".join(tally.limits[:1]) or None
    return Verdict(
        problem=entrant.problem,
        algorithm=entrant.name,
        verdict=verdict,
        detail=detail,
        checked=dict(sorted((+tally.counts).items())),
        reached=dict(tally.reached),
        limits=tuple(tally.limits),
        outside=entrant.outside,
        counterexample=found,
    )


def _recognition(most_vertices: int, pool: Pool) -> dict[str, Any]:
    sizes = range(min(most_vertices, recognition.MOST_VERTICES), 0, -1)
    results, graphs, faults = dict(pool.map(recognition.check_recognition, sizes)), 0, []
    for n, result in sorted(results.items()):
        if isinstance(result, Stopped):
            faults.append(f"on {counted(n, 'vertex')} it {result.reason}")
        else:
            graphs += result.graphs
            faults += [result.fault] if result.fault else []
    return {"graphs": graphs, "most_vertices": len(sizes), "faults": faults}
