"""Counts and sizes, as messages give them."""

_PLURALS = {
    "vertex": "vertices",
    "mismatch": "mismatches",
    "family": "families",
    "branch": "branches",
    "class": "classes",
    "query": "queries",
}


def counted(count: int, noun: str) -> str:
    """As in "1 graph" and "2,000 vertices"."""
    return f"{count:,} {noun if count == 1 else _PLURALS.get(noun, noun + 's')}"


def format_bytes(size: float) -> str:
    for unit in ("bytes", "KiB", "MiB", "GiB"):
        if size < 1024:
            return f"{size:.4g} {unit}"
        size /= 1024
    return f"{size:.4g} TiB"
