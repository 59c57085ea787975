import networkx as nx
import pytest

from medianbench.harness.backend import DECLINED

from support import small_graphs

pytestmark = pytest.mark.filterwarnings("ignore:Note")


@pytest.mark.parametrize("name", DECLINED)
def test_answers_are_those_of_networkx(name):
    for graph in small_graphs()[::6]:
        plain = nx.relabel_nodes(graph.to_networkx(), lambda v: ("node", -v))
        nx.set_edge_attributes(plain, 7, "weight")
        ours, theirs = (getattr(nx, name)(plain, backend=b) for b in ("medianbench", "networkx"))
        assert repr(ours) == repr(theirs)


def test_eccentricity_of_some_nodes():
    graph = nx.grid_2d_graph(3, 4)
    for v in (0, 1), [(2, 2), (9, 9), (0, 0)], []:
        assert nx.eccentricity(graph, v, backend="medianbench") == nx.eccentricity(graph, v)
    with pytest.raises(nx.NetworkXError):
        nx.eccentricity(graph, 99, backend="medianbench")


@pytest.mark.parametrize(
    ("graph", "arguments"),
    [
        (nx.cycle_graph(6), {}),
        (nx.DiGraph([(0, 1), (1, 0)]), {}),
        (nx.Graph([(0, 1, {"km": 5})]), {"weight": "km"}),
        (nx.path_graph(2), {"e": {0: 4, 1: 4}}),
    ],
)
def test_what_we_cannot_take_is_declined(graph, arguments):
    with pytest.raises(NotImplementedError):
        nx.diameter(graph, backend="medianbench", **arguments)
    expected = nx.diameter(graph, **arguments)
    with nx.config.backend_priority(algos=["medianbench"]):
        assert nx.diameter(graph, **arguments) == expected


def test_a_changed_graph_gets_a_new_answer():
    graph = nx.path_graph(3)
    assert nx.diameter(graph, backend="medianbench") == 2
    graph.add_edge(2, 3)
    assert nx.diameter(graph, backend="medianbench") == 3
