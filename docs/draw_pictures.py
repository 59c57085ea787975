"""Draws the pictures of concepts.md. All that is coloured comes from the library's answers."""

from itertools import product
from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from medianbench.algorithms import (
    MedianGraph,
    convex_hull,
    coordinates,
    gates,
    median,
    theta_classes,
)

FLAT = [(0, 0), (1, 0), (2, 0), (3, 0), (0, 1), (1, 1), (2, 1), (3, 1), (0, 2), (1, 2), (4, 0)]
POINTS = [(x, y, 0) for x, y in FLAT] + [(x, y, 1) for x, y in product((2, 3), (0, 1))]
AT = {point: v for v, point in enumerate(POINTS)}
PLACE = np.array(POINTS) @ np.array([(1, 0), (0, 1), (0.38, 0.45)])
GRAPH = MedianGraph.from_edges(np.argwhere(abs(np.array(POINTS)[:, None] - POINTS).sum(2) == 1))
CLASSES, SIDES = theta_classes(GRAPH), coordinates(GRAPH)
GREY, BLUE, ORANGE = "#b0b0b0", "#2b6cb0", "#e07b00"


def panel(axes, title, edge_colours=None, marked=(), names=None):
    colours = [GREY] * GRAPH.m if edge_colours is None else edge_colours
    widths = [1.2 if colour == GREY else 2.8 for colour in colours]
    axes.add_collection(LineCollection(PLACE[GRAPH.edges], colors=colours, linewidths=widths))
    fill = [BLUE if v in marked else "white" for v in range(GRAPH.n)]
    axes.scatter(*PLACE.T, 60, fill, edgecolors="black", linewidths=0.8, zorder=2)
    for v, name in (names or {}).items():
        axes.annotate(name, PLACE[v], (-7, 7), textcoords="offset points", ha="right", size=12)
    axes.set(aspect="equal", title=title, xlim=(-0.5, 4.3), ylim=(-0.3, 2.4))
    axes.set_axis_off()


def within(vertices, colour=BLUE):
    return [colour if inside else GREY for inside in np.isin(GRAPH.edges, vertices).all(axis=1)]


def medians(left, right):
    u, v, w = AT[0, 2, 0], AT[3, 1, 1], AT[1, 0, 0]
    interval, middle = convex_hull(GRAPH, [u, v]), median(GRAPH, u, v, w)
    panel(left, "The interval between u and v", within(interval), interval, {u: "u", v: "v"})
    legs = np.array([within(convex_hull(GRAPH, [middle, end])) for end in (u, v, w)]) == BLUE
    colours = [BLUE if on_a_leg else GREY for on_a_leg in legs.any(axis=0)]
    names = {u: "u", v: "v", w: "w", middle: "m"}
    panel(right, "The median m of u, v and w", colours, [middle], names)


def classes(left, right):
    panel(left, "A colour for each Θ-class", [f"C{c}" for c in CLASSES])
    cut = CLASSES[GRAPH.edges.tolist().index([AT[2, 0, 0], AT[2, 1, 0]])]
    colours = [ORANGE if c == cut else GREY for c in CLASSES]
    panel(right, "One class, and its two halfspaces", colours, np.flatnonzero(SIDES[:, cut]))


def gates_and_ladders(left, right):
    convex, u = convex_hull(GRAPH, [AT[2, 0, 0], AT[3, 0, 1]]), AT[0, 2, 0]
    gate = gates(GRAPH, convex)[u]
    names = {u: "u", gate: "g"}
    panel(left, "The gate g of u in a convex set", within(convex), convex, names)
    v, w = AT[1, 0, 0], AT[3, 1, 1]
    ladder = (GRAPH.edges == v).any(axis=1) & (SIDES[v] != SIDES[w])[CLASSES]
    colours = [ORANGE if rung else GREY for rung in ladder]
    panel(right, "The ladder from v towards w", colours, [v, w], {v: "v", w: "w"})


for draw in medians, classes, gates_and_ladders:
    figure = Figure(figsize=(9, 2.8), layout="constrained")
    draw(*figure.subplots(1, 2))
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "concepts"}):
        file = Path(__file__).with_name("pictures") / f"{draw.__name__.replace('_', '-')}.svg"
        figure.savefig(file, bbox_inches="tight", metadata={"Date": None, "Creator": None})
