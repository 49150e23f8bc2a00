"""The problems of the races with other solvers: their tolerances and true values."""

from dataclasses import dataclass
from pathlib import Path

RESOLUTIONS = Path(__file__).resolve().parent.parent / "references/ngsolve.json"


@dataclass(frozen=True)
class Course:
    folder: str
    tolerance: float
    # Closed forms, published figures, or finite elements at rising order. Most are good to a tenth
    # of the tolerance, and all to half of it.
    values: dict[str, float]

    def error(self, values: dict[str, float]) -> float:
        """The largest relative error of any goal."""
        return max(abs(values[goal] / true - 1) for goal, true in self.values.items())


COURSES = {
    "checkerboard": Course("plane", 1e-6, {"G": 3.16227766016838}),
    "dumbbell": Course("plane", 1e-6, {"G": 0.0184350049, "pad": 0.99052396967}),
    "ellipse": Course("plane", 1e-6, {"J": 2.12057504117311}),
    "fast_flow": Course("plane", 1e-6, {"J": 0.41074942022}),
    "fuel_pin": Course("plane", 1e-6, {"centre": 95.8335681813669}),
    "helmholtz": Course("plane", 1e-6, {"J": -6.0896732774e-4}),
    "i_beam": Course("plane", 1e-6, {"K": 50646.529}),
    "long_channel": Course("plane", 1e-6, {"J": 83.280812593643}),
    "meander": Course("plane", 1e-6, {"R": 32.3379571}),
    "microstrip": Course("plane", 1e-6, {"C": 14.4659008}),
    "nafems_t4": Course("plane", 1e-6, {"T": 18.2537565, "heat": 10287.94916}),
    "notch": Course("plane", 1e-6, {"G": 0.3700419547}),
    "outlet_layer": Course(
        "plane", 1e-6, {"probe": 0.509588659429006, "outlet": 0.0350482113723902}
    ),
    "six_fins": Course("plane", 1e-6, {"heat": 1737.016642}),
    "sixteen_holes": Course("plane", 1e-6, {"G": 0.41782721}),
    "ten_waves": Course("plane", 1e-6, {"probe": 0.809016994374947}),
    "thermal_bridge": Course("plane", 1e-6, {"loss": 9.49144774, "corner": 16.76717095}),
    "bracket": Course("space", 1e-4, {"heat": 1.090395, "far": 0.056343}),
    "chip_on_board": Course("space", 1e-4, {"mean": 1.80615}),
    "drilled_block": Course("space", 1e-4, {"heat": 1.7848505}),
    "extruded_triangle": Course("space", 1e-4, {"J": 0.0108253175473055}),
    "fichera": Course("space", 1e-4, {"J": 0.39797}),
    "heat_spreader": Course("space", 1e-4, {"chip_mean": 26.26821}),
    "cook": Course("systems", 1e-6, {"tip": 23.967741, "work": 24.04160619}),
    "cylinder_drag": Course("systems", 1e-4, {"drag": 5.57953523384, "drop": 0.11752016697}),
    "burgers": Course("time", 1e-6, {"flank": -0.559196293102723, "shock": -0.898049642252827}),
    "carried_wave": Course("time", 1e-6, {"probe": -0.963795386284088}),
}
