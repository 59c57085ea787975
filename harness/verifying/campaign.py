"""One `verify`, from the request to the verdicts."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from math import ceil, inf
from pathlib import Path
from typing import Any

from ...algorithms import MedianGraph
from ...algorithms.weights import additive_weights
from ...algorithms.wording import counted
from ...generators.isomorphism_classes import checked_census_size
from ..execution.entrant import Entrant, unlabelled
from ..execution.selection import Algorithm, Checking, select
from ..execution.tracing import unreached
from ..execution.warming import warm_up
from ..files.reading import Loaded, ReadOptions
from ..files.series import naming, read_inputs, whole_lengths
from ..files.weights import read_weights
from ..model import InputError, Instance, Status, as_input, positive, whole
from ..results import store
from ..results.verdicts import UNCHECKED, Verdict, Verification, remove_verdicts, write_verdicts
from ..shrinking.evidence import counterexample, read_calls
from ..shrinking.examining import examine
from ..terminal import Terminal
from ..workers.pool import Pool, by_owner, open_pool
from .constants import constants_of
from .extremes import MAX_WEIGHT, levels
from .instances import EXAMPLES, OPTIONS, Given, Small, further_graphs, small_graphs
from .printing import print_verification
from .recognition import check_recognition
from .scheduling import Budget, try_all, try_extremes, within
from .trials import Tally

TIMEOUT = 10.0
"""By default, one call on a small or given graph may take this many seconds."""

SECONDS = 20.0
"""By default, further random graphs are drawn for this many seconds."""

_CENSUS = 8
"""By default, every median graph of up to this many vertices is tried."""

_EXTREMES = 50.0
"""By default, an algorithm has a budget of this many seconds for the extreme graphs."""

_VARIANTS_SHARE = 3
"""If more of our variants than this are tried together, they share this many budgets."""

_SHARED_UP_TO = 250_000
"""Variants that divide their budgets get no graph of more vertices than this."""


@dataclass(frozen=True, kw_only=True)
class Campaign:
    """The flags of ``medianbench verify``. ``input`` may be a graph, and ``weights`` an array."""

    algorithms: Sequence[Algorithm] = ()
    problems: Sequence[str] = ()
    checking: Checking = field(default_factory=Checking)
    census: int | None = None
    examples: int | None = None
    seconds: float | None = None
    extremes: float | None = None
    shrinking: float | None = None
    max_weight: int = MAX_WEIGHT
    seed: int = 0
    input: str | MedianGraph | None = None
    weights: Any = field(default=None, compare=False)
    reading: ReadOptions = field(default_factory=ReadOptions)
    after: Path | None = None
    timeout: float | None = None
    memory_cap: int | None = None
    jobs: int | None = None
    scheduler: str | None = None
    out: Path | None = None

    def __post_init__(self) -> None:
        whole(self.examples or 0, "the number of examples", least=0)
        whole(self.seed, "the seed", least=0)
        whole(self.max_weight, "the greatest weight", bits=62)
        positive(self.extremes or None, "--extremes")
        positive(self.seconds or None, "--seconds")
        positive(self.shrinking, "--shrinking")
        positive(self.timeout, "--timeout")
        drawing = self.census or self.examples or self.extremes or self.max_weight != MAX_WEIGHT
        if self.input is not None and (drawing or self.seconds):
            raise InputError(
                "--input cannot go with --census, --examples, --seconds, --extremes or --max-weight"
            )
        if self.input is None and (self.weights is not None or self.after):
            raise InputError(f"{'--after' if self.after else '--weights'} needs --input")

    @property
    def first_examples(self) -> int:
        """The number of random graphs that are tried however long they take."""
        return (0 if self.census else EXAMPLES) if self.examples is None else self.examples

    @property
    def searching(self) -> float:
        """The seconds for further random graphs. By default, none if the user chose the graphs."""
        chosen = (self.census, self.examples, self.input)
        default = SECONDS if all(choice is None for choice in chosen) else 0
        return default if self.seconds is None else self.seconds


def conduct(campaign: Campaign, terminal: Terminal, given: Sequence[Entrant] = ()) -> Verification:
    """Try the campaign's algorithms, or else the ``given`` entrants."""
    work, seconds = _work(campaign, terminal)
    timeout = campaign.timeout or TIMEOUT
    out = campaign.out
    named = campaign.algorithms
    with open_pool(
        campaign.jobs, campaign.scheduler, campaign.memory_cap, quiet=terminal.silent
    ) as pool:
        entrants = given or select(
            named, campaign.problems, pool, peers=False, timeout=timeout, checking=campaign.checking
        )
        if campaign.weights is not None and not any(e.weighted for e in entrants):
            raise InputError(f"--weights would be ignored: {entrants[0].why_not('weights')}")
        if campaign.reading.lengths and not any(e.takes_lengths for e in entrants):
            raise InputError(f"--lengths would be ignored: {entrants[0].why_not('lengths')}")
        with store.exclusive(out) if out else nullcontext():
            if out:
                remove_verdicts(out)
            tallies = _tallies(campaign, work, seconds, entrants, pool, terminal)
            census = max((batch.vertices for batch in work if isinstance(batch, Small)), default=0)
            sources = ("census", "random", "extreme", "given")
            everything = not (given or named or campaign.problems)
            verification = Verification(
                verdicts=tuple(_verdict(e, tally, campaign) for e, tally in tallies.items()),
                seed=campaign.seed,
                graphs=max(sum(t.counts[source] for source in sources) for t in tallies.values()),
                recognition=check_recognition(census, pool) if everything else None,
            )
            if out:
                write_verdicts(verification, out, terminal.invocation())
    if not terminal.silent:
        print_verification(verification, clocked=bool(campaign.searching))
    return verification


def _work(campaign: Campaign, terminal: Terminal) -> tuple[Sequence[Small | Given], float]:
    """Return the small or given graphs, and the seconds for the extremes."""
    files = [campaign.input] if isinstance(campaign.input, str) else []
    graphs = [loaded for *_, loaded in read_inputs(files, campaign.reading, terminal.notice)]
    if isinstance(campaign.input, MedianGraph):
        if isinstance(campaign.weights, str):
            raise InputError("the weights of a MedianGraph are an array, not a file")
        graphs = [Loaded(campaign.input)]
    if graphs:
        return _given(campaign, graphs, terminal), 0
    with as_input():
        census = checked_census_size(_CENSUS if campaign.census is None else campaign.census)
    examples = campaign.first_examples
    seconds = campaign.extremes
    if seconds is None:
        seconds = _EXTREMES if campaign.census is None else 0
    if not census and not examples and not seconds and not campaign.searching:
        raise InputError("with --census 0 and --examples 0 there is nothing to check")
    return list(small_graphs(census, examples, campaign.seed, campaign.max_weight)), seconds


def _given(campaign: Campaign, graphs: list[Loaded], terminal: Terminal) -> list[Given]:
    """Make a batch of each of the user's graphs, to be tried without and with shortcuts."""
    weights = campaign.weights
    earlier = tuple[Instance, ...]()
    batches = []
    if isinstance(weights, str):
        if len(graphs) > 1:
            raise InputError(
                f"--weights is for one graph, but {campaign.input} holds {len(graphs)}"
            )
        with naming(weights):
            read = read_weights(weights, graphs[0], campaign.reading, terminal.notice)
            weights = additive_weights(read, graphs[0].graph.n)
    if campaign.after:
        with naming(str(campaign.after)):
            earlier = tuple(read_calls(campaign.after))
    for loaded in graphs:
        with as_input():
            checked = additive_weights(weights, loaded.graph.n)
        graph = unlabelled(loaded.graph)
        lengths = whole_lengths(loaded)
        views = tuple(Instance(graph, checked, lengths, options) for options in OPTIONS.values())
        batches.append(Given(views, earlier))
    return batches


def _tallies(
    campaign: Campaign,
    work: Sequence[Small | Given],
    seconds: float,
    entrants: Sequence[Entrant],
    pool: Pool,
    terminal: Terminal,
) -> dict[Entrant, Tally]:
    """Try small graphs first, so that a failure is small if it can be. Then shrink what failed."""
    tallies = {entrant: Tally() for entrant in entrants}
    timeout = campaign.timeout or TIMEOUT
    warm_up(entrants, True, pool, terminal)
    groups = by_owner(entrants)
    with terminal.progress("Checking", len(groups) * sum(map(len, work)), "graph") as advance:
        for group in groups:
            try_all(work, {e: tallies[e] for e in group}, pool, lambda *_: timeout, advance)
    if campaign.searching:
        _search(campaign, tallies, pool, terminal)
    if seconds:
        for group in by_owner(entrant for entrant in entrants if not tallies[entrant].failure):
            _try_extremes(campaign, seconds, {e: tallies[e] for e in group}, pool, terminal)
    if failures := {entrant: t.failure for entrant, t in tallies.items() if t.failure}:
        terminal.notice("Shrinking what failed.")
        for entrant, failure in examine(failures, pool, timeout, campaign.shrinking).items():
            tallies[entrant].failure = failure
    return tallies


def _try_extremes(
    campaign: Campaign,
    seconds: float,
    tallies: dict[Entrant, Tally],
    pool: Pool,
    terminal: Terminal,
) -> None:
    """Try the extreme graphs on entrants that have one owner.

    For a user's function, the integers in its code are tried as further boundaries.
    """
    sharing = sum(entrant.kind == "variant" for entrant in tallies) / _VARIANTS_SHARE
    budgets = {
        entrant: Budget(seconds / sharing, _SHARED_UP_TO) if sharing > 1 else Budget(seconds)
        for entrant in tallies
    }
    constants = constants_of(next(iter(tallies)), pool, campaign.timeout or TIMEOUT)
    steps = levels(campaign.seed, campaign.max_weight, constants)
    with terminal.progress("Trying up to", sum(map(len, steps)), "extreme graph") as advance:
        try_extremes(steps, tallies, budgets, pool, campaign.timeout or inf, advance)


def _search(
    campaign: Campaign, tallies: dict[Entrant, Tally], pool: Pool, terminal: Terminal
) -> None:
    """Try further random graphs until the time is up, on the entrants that have not failed.

    Each algorithm of the user's gets all the seconds, and our variants get them together.
    """
    standing = [entrant for entrant, tally in tallies.items() if not tally.failure]
    for group in by_owner(standing):
        further = further_graphs(campaign.first_examples, campaign.seed, campaign.max_weight)
        with terminal.progress(
            "Drawing more graphs for", ceil(campaign.searching), "second"
        ) as advance:
            try_all(
                within(campaign.searching, further, advance),
                {entrant: tallies[entrant] for entrant in group},
                pool,
                lambda *_: campaign.timeout or TIMEOUT,
                lambda _: None,
            )


def _verdict(entrant: Entrant, tally: Tally, campaign: Campaign) -> Verdict:
    """Turn an entrant's tally into its verdict, with the counterexample if it has failed."""
    found = None
    verdict = Status.OK.value
    detail = None
    limits = list(tally.limits)
    if tally.failure:
        flags = ["--timeout", f"{campaign.timeout:g}"] if campaign.timeout else []
        found = counterexample(entrant, tally.failure, campaign.out, flags)
        verdict = tally.failure.status.value
        detail = found.detail
    elif not tally.counts["calls"] and tally.unchecked:
        verdict = UNCHECKED
        detail = tally.unchecked.removeprefix(f"{UNCHECKED}: ")
    elif not tally.counts["calls"]:
        verdict = Status.DECLINED.value
        detail = tally.refusal or next(iter(tally.limits), None)
    elif tally.unchecked:
        limits.append(f"{counted(tally.counts['unchecked'], 'answer')} {tally.unchecked}")
    is_complete = verdict == Status.OK and tally.all_traced
    return Verdict(
        problem=entrant.problem_name,
        algorithm=entrant.name,
        verdict=verdict,
        detail=detail,
        checked=dict(sorted((+tally.counts).items())),
        reached=dict(tally.reached),
        limits=tuple(limits),
        unreached=unreached(tally.lines) if is_complete else {},
        outside=entrant.outside,
        counterexample=found,
    )
