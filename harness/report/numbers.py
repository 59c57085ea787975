"""Figures as people read them."""


def rounded(value: float, digits: int = 2) -> str:
    """Measurements on a shared machine are good for two significant digits at most."""
    value = float(f"{value:.{digits}g}")
    return f"{value:,.0f}" if abs(value) >= 10 else f"{value:.10f}".rstrip("0").rstrip(".")


def duration(seconds: float, digits: int = 2) -> str:
    """In a fitting unit."""
    seconds = float(f"{seconds:.{digits}g}")
    unit, scale = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{seconds * scale:g} {unit}"
