import re
from pathlib import Path
from random import Random

from medianbench.generators import generate
from medianbench.harness.stressing.designs import mutated, random_design, recipe_of, starters

from support import ENTRANTS


def test_every_design_is_a_recipe_of_about_its_size_and_none_is_a_hard_family():
    rng, designs = Random(0), starters()
    designs += [mutated(mutated(random_design(rng), rng), rng) for _ in range(100)]
    sizes = [generate(recipe_of(design), 3000).n for design in designs]
    assert sum(1500 <= n <= 6000 for n in sizes) > 0.9 * len(sizes)
    assert not any(re.search("hard|mop", recipe_of(design)) for design in designs)


def test_it_finds_where_the_work_grows_fastest(cli):
    Path("mine.py").write_text("""
import numpy as np
from medianbench.algorithms import Outcome, eccentricities
def f(graph):
    return Outcome(eccentricities(graph), graph.n * int(np.bincount(graph.edges.ravel()).max()))
""")
    status, out, _ = cli("stress --algorithm mine.py:f --seconds 12")
    found = re.search(r"exponent: (\S+) in work, from (\S+) to .* it to (\S+)\.", out)
    exponent, least, searched = (float(figure.replace(",", "")) for figure in found.groups())
    assert (status, exponent > 1.5, least > searched) == (0, True, True)
    assert generate(re.search("family: (.*)", out)[1], 500).n > 100


def test_a_wrong_answer_on_the_way_is_a_counterexample(cli):
    status, out, _ = cli("stress --seconds 10 --algorithm", f"{ENTRANTS}:wrong_when_large")
    assert (status, "on 131 vertices" in out) == (1, True)
    assert cli("stress --seconds 1 --algorithm", f"{ENTRANTS}:declines")[0] == 3
