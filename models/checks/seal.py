"""The flow that is left under a floor whose wall is keyed into clay."""

from dataclasses import dataclass

import numpy as np

from models.checks.calculation import Ask
from models.checks.pits import Pit
from models.ground import THIN, Layer

SEALING = 10
"""A layer so many times less permeable than the next holds its water back."""
_KEY = 1.0
"""m of wall in the clay. Less would not outlast an uneven roof."""


@dataclass(frozen=True)
class Seal:
    clay: Layer
    at_toe: Layer
    path: float
    """The length of the soil above the clay that resists the flow as much as all down to the toe does."""
    leak: float
    """The gradient that the wall's own leakage adds, for each metre of head behind it."""


def can_be_washed_out(layer: Layer) -> bool:
    """A layer with an undrained strength and no friction is clay, unless the site calls it permeable."""
    return layer.is_permeable and bool(layer.permeable or layer.phi or not layer.cu)


def seal_under(ask: Ask, pit: Pit, floor: float) -> Seal | None:
    """Layers in series, l = Σ d·k/kd, with no head spent before the toe's level: no flow net is steeper.

    k is the least of the soil above the clay. What leaks through the buried wall rises through the floor
    of a square pit, or else over a strip as wide as the wall is deep.
    """
    wall = ask.wall(pit)
    faces, layers = ask.strata(floor, wall.depth)
    if not all(layer.has_permeability for layer in layers):
        return None
    lengths, k = np.diff(faces), np.array([layer.permeabilities[1] for layer in layers])
    for i, clay in enumerate(layers[1:], 1):
        above = float(k[:i].min())
        if not can_be_washed_out(clay) and lengths[i] > _KEY - THIN and SEALING * k[i] <= above * (1 + THIN):
            spread = max(4 * (wall.depth - floor) / pit.sides[0], 1)
            leak = spread * (wall.k or 0) / (above * (wall.thickness or THIN))
            return Seal(clay, layers[-1], float(lengths @ (above / k)), leak)
    return None
