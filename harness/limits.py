"""Check the limits that a caller gives."""

from math import inf


def positive(value: float | None, name: str) -> float | None:
    """Check a limit that a caller gave, if any."""
    if value is not None and not 0 < value < inf:
        raise ValueError(f"{name} must be a positive number, not {value:g}")
    return value


def checked_max_weight(weight: int) -> int:
    from ..generators.blueprint import whole_number  # `analyze` has no need of the generators.

    if whole_number(weight, "the greatest weight") > 1 << 62:
        raise ValueError(f"the greatest weight must be at most 2^62, not {weight}")
    return weight
