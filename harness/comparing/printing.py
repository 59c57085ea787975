"""What `medianbench compare` prints: a table, any faults, and sentences that a paper can quote."""

from collections import defaultdict
from collections.abc import Iterator
from math import ceil, floor, log10

from ...algorithms.wording import counted, duration
from ..terminal import print_table
from .matches import Curve, Match
from .outcome import Comparison
from .statistics import CONFIDENCE, Estimate, Speed
from .timing import is_timed_by_the_wall

_INTERVAL = f"{CONFIDENCE:.0%} interval"
_REMARKS_SHOWN = 20


def print_comparison(comparison: Comparison) -> None:
    measured = [match for curve in comparison.curves for match in curve.matches]
    if measured:
        headings = "algorithm", "family", "n", "old", "new", "new / old", _INTERVAL, "verdict"
        print_table(headings, (_row(comparison, match) for match in measured))
    for line in (*comparison.notes, *_remarks(comparison), *_on_clocks(comparison, measured)):
        print(line)
    for counterexample in comparison.counterexamples:
        print(counterexample)
    if not measured:
        print("Nothing was compared.")
    if any(match.verdict(comparison.threshold) is Speed.UNSURE for match in measured):
        print("unsure: the interval reaches across the threshold; more --seconds would narrow it.")
    for sentence in sentences(comparison):
        print(sentence)


def _row(comparison: Comparison, match: Match) -> tuple[str, ...]:
    ratio, low, high = in_digits(match.estimate)
    return (
        comparison.name_of(match.pair.new),
        comparison.family_of(match.family),
        f"{match.n:,}",
        *map(duration, match.seconds),
        ratio,
        f"{low} to {high}",
        match.verdict(comparison.threshold),
    )


def _remarks(comparison: Comparison) -> Iterator[str]:
    """Yield the faults first. A remark that recurs is given once, with its first graph."""
    grouped = defaultdict[str, list[Match]](list)
    for match, what, fault in sorted(comparison.remarks(), key=lambda remark: not remark.fault):
        grouped[f"FAULT: {what}" if fault else what].append(match)
    for what, (first, *others) in list(grouped.items())[:_REMARKS_SHOWN]:
        more = f" and {counted(len(others), 'other graph')}" if others else ""
        yield f"{what} (on {first.family}, n = {first.n:,}{more})"
    if len(grouped) > _REMARKS_SHOWN:
        yield f"--json lists {counted(len(grouped) - _REMARKS_SHOWN, 'further remark')}."


def _on_clocks(comparison: Comparison, measured: list[Match]) -> Iterator[str]:
    """Yield a note for each way in which a time is not just the processor time of the call."""
    said = dict[str, None]()
    for match in measured:
        for entrant, cost in zip(match.pair, match.costs, strict=True):
            name = comparison.name_of(entrant)
            if cost.own_seconds is not None:
                said[f"{name} is timed by its own clock."] = None
            elif cost.waits and is_timed_by_the_wall(match):
                said[f"Where {name} waits or uses threads, both are timed by the wall clock."] = (
                    None
                )
            if match.pair.is_charged_recognition(entrant):
                said[f"The time of {name} includes recognition."] = None
    yield from said


def sentences(comparison: Comparison) -> Iterator[str]:
    """Yield a sentence for each family.

    With several pairs, only the families on which the two sides differ get one, and a count of all
    the verdicts follows.
    """
    curves = comparison.curves
    threshold = comparison.threshold
    if len(comparison.pairs) == 1:
        yield from (_sentence(comparison, curve) for curve in curves)
        return
    verdicts = [match.verdict(threshold) for curve in curves for match in curve.matches]
    for curve in curves:
        if any(match.verdict(threshold) in (Speed.SLOWER, Speed.FASTER) for match in curve.matches):
            yield _sentence(comparison, curve)
    if verdicts:
        counts = ", ".join(f"{verdicts.count(one)} {one}" for one in Speed if one in verdicts)
        yield f"Of {counted(len(verdicts), 'case')}, at a threshold of {threshold:g}%: {counts}."


def _sentence(comparison: Comparison, curve: Curve) -> str:
    """Describe the result on the largest graph where the two differ, or else on the largest."""
    threshold = comparison.threshold
    differing = [m for m in curve.matches if m.verdict(threshold) in (Speed.SLOWER, Speed.FASTER)]
    match = (differing or curve.matches)[-1]
    old, new = map(comparison.name_of, curve.pair)
    verdict = match.verdict(threshold)
    at = f"at n = {match.n:,}"
    opening = f"On {comparison.family_of(curve.family)},"
    ratio, low, high = in_digits(
        match.estimate.inverted() if verdict is Speed.FASTER else match.estimate
    )
    interval = f"{_INTERVAL} {low} to {high}"
    if verdict is Speed.SAME:
        return (
            f"{opening} {new} is within {threshold:g}% of {old} {at} (ratio {ratio}, {interval})."
        )
    if verdict is Speed.UNSURE:
        undecided = f"the data do not decide between {new} and {old}"
        return f"{opening} {undecided} {at} (ratio {ratio}, {interval})."
    claim = (
        f"is {ratio} times as fast as"
        if verdict is Speed.FASTER
        else f"takes {ratio} times as long as"
    )
    changes = (
        f", and {'overtakes' if one.new_wins_above else 'falls behind'} it "
        f"between {one.low:,} and {one.high:,}"
        for one in curve.crossovers(threshold)
    )
    return f"{opening} {new} {claim} {old} {at} ({interval}){''.join(changes)}."


def in_digits(estimate: Estimate) -> tuple[str, str, str]:
    """Write a ratio and its interval, with as many digits as the interval's width supports.

    The ends of the interval are rounded outwards.
    """
    ratio, low, high = estimate
    width = min(max(high - low, ratio / 100), ratio / 5)
    decimals = -floor(log10(width))
    if 1 / 2 < ratio < 2:  # A few percent decide the verdict here.
        decimals = max(decimals, 2)
    scale = 10.0**decimals
    rounded = round(ratio * scale), floor(low * scale), ceil(high * scale)
    middle, least, most = (f"{value / scale:,.{max(decimals, 0)}f}" for value in rounded)
    return middle, least, most
