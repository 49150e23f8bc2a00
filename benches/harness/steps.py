"""The sections that time a single optimiser step."""

from dataclasses import dataclass, replace

from harness.bench import Bench, Record
from harness.table import median, number, ratio, show, spread

PAPER_NETWORKS: dict[str, Record] = {
    "case1": {"kind": "resnet", "blocks": 2, "width": 64},
    "case3": {"kind": "mlp", "layers": 6, "width": 32},
}


def adam(bench: Bench) -> None:
    points = {"interior": 5000, "boundary": 1000}

    def row(problem: str, network: Record) -> list[str]:
        job = points | {"name": problem, "network": network}
        theirs = bench.measure(
            f"Adam, {problem}, PyTorch", lambda: bench.peer("nested_autograd", job)
        )
        train = points | {"optimizer": "adam", "precision": "f32"}
        settings = in_block("network", network) | in_block("train", train)
        ours = bench.each_seed(
            f"Adam, {problem}, goalpost",
            lambda seed: bench.goalpost_epoch(problem, seed, settings, 100),
        )
        faster = ratio(median(theirs, "epoch"), median(ours, "epoch"))
        times = [spread(records, "epoch", 1000) for records in (theirs, ours)]
        return [problem.replace("case", "Case "), *times, number(faster)]

    header = ["Network", "PyTorch, ms", "goalpost, ms", "Times faster"]
    rows = [row(problem, network) for problem, network in PAPER_NETWORKS.items()]
    show(header, rows)


def in_block(block: str, keys: Record) -> Record:
    return {f"{block}.{key}": value for key, value in keys.items()}


@dataclass(frozen=True)
class Size:
    """A damped Gauss-Newton step on the torsion problem, with two hidden layers."""

    dim: int = 2
    width: int = 16
    points: int = 5000
    timed_steps: int = 40

    @property
    def weights(self) -> int:
        return self.width * (self.dim + self.width + 3) + 1

    @property
    def flops(self) -> float:
        return self.points * self.weights**2 + self.weights**3 / 3

    @property
    def settings(self) -> Record:
        boundary = self.points // 5
        train = {"step": "damped", "interior": self.points - boundary, "boundary": boundary}
        network = {"kind": "mlp", "layers": 2, "width": self.width}
        return {"d": self.dim} | in_block("network", network) | in_block("train", train)


BASE = Size()
SIZES = {
    "Base": BASE,
    "Ten times the points": replace(BASE, points=50_000, timed_steps=8),
    "Ten times the weights": replace(BASE, width=56, timed_steps=3),
    "5 dimensions": replace(BASE, dim=5, timed_steps=30),
    "10 dimensions": replace(BASE, dim=10, timed_steps=20),
    "20 dimensions": replace(BASE, dim=20, timed_steps=15),
}


def scaling(bench: Bench) -> None:
    def steps(title: str) -> list[Record]:
        size = SIZES[title]
        return bench.each_seed(
            f"scaling, {title}",
            lambda seed: bench.goalpost_epoch("torsion", seed, size.settings, size.timed_steps),
        )

    rates = bench.measure("matrix product", lambda: bench.peer("matrix_product", {}))
    libtorch, openblas = (median(rates, library) for library in ("libtorch", "openblas"))
    rows = []
    for title, size in SIZES.items():
        records = steps(title)
        rate = size.flops / median(records, "epoch")
        growth = median(records, "epoch") / median(steps("Base"), "epoch")
        cells = [spread(records, "epoch", 1000), number(growth), spread(records, "megabytes")]
        cells += [number(rate / 1e9), number(100 * rate / libtorch)]
        rows.append([title, str(size.points), str(size.weights), *cells])
    header = ["Size", "Points", "Weights", "Step, ms", "Times the base", "Peak memory, MB"]
    show([*header, "Gflop/s", "% of libtorch's rate"], rows)
    print(
        f"A product of f64 matrices reaches {number(libtorch / 1e9)} Gflop/s in libtorch"
        f" and {number(openblas / 1e9)} Gflop/s in OpenBLAS.\n",
        flush=True,
    )
