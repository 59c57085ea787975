"""Figures as people read them."""


def number(value: float) -> str:
    """Three significant digits, or all those before the point."""
    return f"{value:,.0f}" if abs(value) >= 100 or value % 1 == 0 else f"{value:.3g}"


def duration(seconds: float) -> str:
    """Two significant digits, in a fitting unit."""
    seconds = float(f"{seconds:.2g}")
    unit, scale = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{seconds * scale:g} {unit}"


def counted(count: int, noun: str) -> str:
    """As in "1 graph" and "2,000 vertices"."""
    plural = noun.replace("vertex", "vertice").replace("mismatch", "mismatche") + "s"
    return f"{count:,} {noun if count == 1 else plural}"
