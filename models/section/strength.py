"""How much of the soil's strength the elastic stresses would take."""

import numpy as np

from models.arrays import Array
from models.section.elements import WEIGHTS
from models.section.materials import Materials

_MOST = 10.0
"""Reported for soil that is pulled apart, and so has no strength left."""


def quartered(values: Array) -> Array:
    """The means over the quarters of each cell: [cell, point, ...] to [cell, row, column, ...]."""
    halves = 2 * WEIGHTS * np.array([[1, 1, 0, 0], [0, 0, 1, 1]])
    grid = values.reshape(len(values), len(WEIGHTS), len(WEIGHTS), *values.shape[2:])
    return np.asarray(np.einsum("az,br,czr...->cab...", halves, halves, grid))


def mobilised(materials: Materials, change: Array) -> Array:
    """Shear stress over strength in each quarter of each cell, after a change in effective stress.

    `cu` limits half the difference of the principal stresses (Tresca), and `phi` with `cohesion` limits
    effective stress (Mohr and Coulomb). A layer with both must meet both; one with neither gives NaN.
    """
    layers, layer = materials.site.layers, materials.section.layer
    stress = quartered(materials.initial_stress(np.arange(len(layer)))[0] + change)
    radial, vertical, hoop, shear = np.moveaxis(stress, -1, 0)
    middle, radius = (radial + vertical) / 2, np.hypot((radial - vertical) / 2, shear)
    most, least = np.maximum(middle + radius, hoop), np.minimum(middle - radius, hoop)
    given = np.array([(x.cu, x.phi, x.cohesion or 0.0) for x in layers], dtype=float)[layer]
    cu, phi, cohesion = given.T[..., None, None]
    friction = cohesion * np.cos(np.radians(phi)) - (most + least) / 2 * np.sin(np.radians(phi))
    shearing = (most - least) / 2
    return np.asarray(shearing / np.maximum(np.fmin(cu, friction), shearing / _MOST + 1e-9))
