"""The torsion constant of a bar, as its rectangular section grows wider."""

import goalpost

BAR = """
param width = 1
domain = box(0..width, 0..1)
f = 2
goal torsion = 2*integral(u)
tolerance = 1e-4

sweep { width = [1, 2, 4] }
"""

table = goalpost.solve(BAR).table
for row in zip(table["width"], table["torsion_value"], table["torsion_error_bar"], strict=True):
    print("width {}: {:.4f} ± {:.0e}".format(*row))
