"""The true value of J for each script in benches/problems."""

import math

REFERENCES = {
    "case1": 16 / math.pi**2,
    "torsion": 0.03514425373878842,  # Fourier series
    "l_shape": 0.2140758,  # known to 5e-9, so relative errors under 3e-8 mean nothing
    "case3": 0.004908815355287615,  # quadrature in the radius
    "ten_dimensions": 0.25,
    # Integrals over time of a power of the heat equation's solution in one dimension.
    "torsion_10d": 0.00297553957849809,
    "torsion_100d": 3.81187227430328e-5,
}
