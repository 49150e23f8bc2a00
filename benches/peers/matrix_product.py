"""The machine's f64 matrix-multiply rate, in libtorch and in NumPy's OpenBLAS."""

import json
import timeit
from typing import Any

import numpy as np
import torch

SIZE = 2000


def rate(matrix: Any) -> float:
    other = 2 * matrix
    return 2 * SIZE**3 / min(timeit.repeat(lambda: matrix @ other, number=1, repeat=5))


if __name__ == "__main__":
    square = np.random.default_rng(0).random((SIZE, SIZE))
    print(json.dumps({"libtorch": rate(torch.from_numpy(square)), "openblas": rate(square)}))
