"""The NetworkX backend. `import networkx` loads this file, so it must import nothing."""

DECLINED = {
    "eccentricity": ("sp", "weight"),
    "diameter": ("e", "weight"),
    "radius": ("e", "weight"),
    "center": ("e", "weight"),
    "periphery": ("e", "weight"),
    "barycenter": ("weight", "attr", "sp"),
    "wiener_index": ("weight",),
}


def describe() -> dict[str, object]:
    return {
        "backend_name": "medianbench",
        "project": "medianbench",
        "package": "medianbench",
        "short_summary": "Exact distance invariants of median graphs in quasilinear time.",
        "functions": {
            name: {"additional_docs": f"Median graphs only, and without {' or '.join(declined)}."}
            for name, declined in DECLINED.items()
        },
    }
