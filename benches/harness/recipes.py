"""The settings of each neural peer: the best of those tried. See docs/benchmarks.md."""

from harness.bench import Record

NETWORKS = {"ScimBa": "with_scimba", "jinns": "with_jinns", "DeepXDE": "with_deepxde"}
MODULES = NETWORKS | {"FastLSQ": "with_fastlsq", "Walk on spheres": "walk_on_spheres"}

PLANE: Record = {"hidden": [16, 16], "interior": 1024, "boundary": 400}
SHELL: Record = {"hidden": [12, 12], "interior": 1024, "boundary": 200}
CUBE: Record = {"hidden": [32], "interior": 1024, "boundary": 1000}


def recipe(size: Record, penalty: float, **options: object) -> Record:
    return size | {"penalty": penalty, "options": options}


RACE = {
    "FastLSQ": recipe(PLANE | {"hidden": [300]}, 100.0, sigma=2.0, method="auto"),
    "ScimBa, DSGNAR": recipe(PLANE, 10.0, optimizer="DSGNAR", residual_sketch=700, solver="svd"),
    "ScimBa, ANaGRAM": recipe(
        PLANE, 10.0, optimizer="ANaGRAM", svd_threshold=1e-8, solver="svd", linesearch="armijo"
    ),
    "jinns": recipe(PLANE, 100.0, gram_reg=1e-7),
    "DeepXDE": recipe(PLANE, 100.0, adam=200),
}

# ANaGRAM stalls on torsion, and SS-Broyden did better than the natural gradient of ScimBa.
EQUAL_TIME = {
    "torsion": {
        "ScimBa": recipe(PLANE, 1000.0, optimizer="SS-Broyden"),
        "jinns": recipe(PLANE, 10.0, gram_reg=1e-7),
        "DeepXDE": recipe(PLANE, 100.0, adam=50),
    },
    "l_shape": {
        "ScimBa": recipe(PLANE, 100.0, optimizer="SS-Broyden"),
        "jinns": recipe(PLANE, 100.0, gram_reg=1e-6),
        "DeepXDE": recipe(PLANE, 100.0, adam=50),
    },
    "case3": {
        "ScimBa": recipe(SHELL, 100.0, optimizer="SS-Broyden"),
        "jinns": recipe(SHELL, 100.0, gram_reg=1e-6),
        "DeepXDE": recipe(SHELL | {"interior": 512}, 10.0, adam=50),
    },
    "ten_dimensions": {
        "ScimBa": recipe(CUBE, 10.0, optimizer="SS-Broyden"),
        "jinns": recipe(CUBE, 10.0, gram_reg=1e-6),
        "DeepXDE": recipe(CUBE | {"interior": 256, "boundary": 500}, 10.0, adam=20),
    },
}

DEEP: Record = {"hidden": [16, 16, 16], "interior": 4096, "boundary": 256}
# With a quarter of these points the networks lose the wave between them, at a loss of 1e-8.
RING: Record = {"hidden": [16, 16], "interior": 4096, "boundary": 256}
WITH_TIME = {
    "burgers": {
        "ScimBa": recipe(DEEP, 100.0, optimizer="SS-Broyden"),
        "jinns": recipe(DEEP, 100.0, gram_reg=1e-5),
        "DeepXDE": recipe(DEEP, 10.0, adam=500),
    },
    "carried_wave": {
        "ScimBa": recipe(RING, 0.1, optimizer="SS-Broyden"),
        "jinns": recipe(RING, 0.1, gram_reg=1e-6),
        "DeepXDE": recipe(RING, 0.1, adam=500),
    },
}

# u is small, and a network is easily larger than it on the boundary, so the penalties are high.
WIDE: Record = {"hidden": [32], "interior": 2048, "boundary": 4000}
NARROW: Record = {"hidden": [16], "interior": 512, "boundary": 4000}
IN_HIGH_DIMENSIONS: dict[str, dict[str, Record]] = {
    "torsion_10d": {
        "ScimBa": recipe(WIDE, 1e4, optimizer="SS-Broyden"),
        "jinns": recipe(WIDE, 1e4, gram_reg=1e-6),
        "DeepXDE": recipe(WIDE, 1e4, adam=200),
        "Walk on spheres": {},
    },
    "torsion_100d": {
        "ScimBa": recipe(NARROW, 1e6, optimizer="SS-Broyden"),
        "DeepXDE": recipe(NARROW, 1e6, adam=50),
        "Walk on spheres": {},
    },
}
