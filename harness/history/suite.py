"""Time, peak memory and work across commits, for the rows of the variant and family tables."""

from contextlib import suppress
from typing import Any, ClassVar

from scipy import sparse

from medianbench.algorithms import VARIANTS, MedianGraph, NotApplicableError, eccentricities
from medianbench.generators import FAMILIES, generate

_BY_TITLE = {f"{variant.name} ({variant.problem})": variant for variant in VARIANTS}


class _Benchmark:
    """``setup_cache`` compiles and generates in a process of its own, clear of the peak memory.

    Each ``setup`` then makes the measured call once, so that loading the kernels is not timed.
    """

    timeout = 900
    rounds = 1
    repeat = (5, 15, 2.0)
    warmup_time = 0.05


class Variants(_Benchmark):
    """Every variant, on one family of each kind."""

    params: ClassVar[Any] = [list(_BY_TITLE), ["expansion", "tree", "grid", "simplex"]]
    param_names = ("variant", "family")

    def setup_cache(self) -> None:
        for family in self.params[1]:
            graph = generate(family, 256)
            for variant in VARIANTS:
                with suppress(NotApplicableError):
                    variant.run(graph)

    def setup(self, title: str, family: str) -> None:
        self.variant, self.graph = _BY_TITLE[title], generate(family, 2048)
        try:
            self.work = self.variant.run(self.graph).work
        except NotApplicableError as refusal:
            raise NotImplementedError(refusal) from None  # asv's word for "skip"

    def time_solve(self, _title: str, _family: str) -> None:
        self.variant.run(self.graph)

    def peakmem_solve(self, _title: str, _family: str) -> None:
        self.variant.run(self.graph)

    def track_work(self, _title: str, _family: str) -> int:
        return self.work

    track_work.unit = "steps"  # type: ignore[attr-defined]


class _FromMatrix(_Benchmark):
    param_names = ("family",)
    size: int

    def store_matrices(self, families: list[str]) -> None:
        eccentricities(MedianGraph.from_scipy(generate("hypercube", 256).to_scipy()))
        for family in families:
            sparse.save_npz(family, generate(family, self.size).to_scipy(), compressed=False)

    def setup(self, family: str) -> None:
        self.matrix = sparse.load_npz(f"{family}.npz")
        eccentricities(MedianGraph.from_scipy(self.matrix))

    def time_recognition_and_eccentricities(self, _family: str) -> None:
        eccentricities(MedianGraph.from_scipy(self.matrix))


class Families(_FromMatrix):
    """Every family, from a sparse matrix to the answer."""

    params: ClassVar[Any] = [[family.name for family in FAMILIES]]
    size = 50_000

    def setup_cache(self) -> None:
        self.store_matrices(self.params[0])

    def time_generate(self, family: str) -> None:
        generate(family, self.size)


class Million(_FromMatrix):
    """The headline size."""

    params: ClassVar[Any] = [["expansion", "grid", "hypercube"]]
    repeat = (3, 3, 20.0)
    size = 1_000_000

    def setup_cache(self) -> None:
        self.store_matrices(self.params[0])

    def peakmem_recognition_and_eccentricities(self, _family: str) -> None:
        eccentricities(MedianGraph.from_scipy(self.matrix))
