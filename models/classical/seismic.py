"""The simplified seismic actions on a shaft, after Ramírez Díaz (2013)."""

import math

import numpy as np

from models.arrays import Array
from models.units import GRAVITY


def series_mean(thickness: Array, values: Array) -> float:
    """The mean of a velocity or a density through layers: H/Σ(h/value)."""
    return float(np.sum(thickness) / np.sum(thickness / values))


def shear_wave_velocity(modulus: float, poisson: float, unit_weight: float) -> float:
    return math.sqrt(modulus / (2 * (1 + poisson)) * GRAVITY / unit_weight)


def site_period(thickness: Array, velocity: Array) -> float:
    return 4 * float(np.sum(thickness / velocity))


def shaft_actions(radius: float, depth: float, density: float, acceleration: float) -> tuple[float, float]:
    """Shear and moment for chart coefficients of 1: π·r·ρ·a·H², and H times that."""
    shear = math.pi * radius * density * acceleration * depth**2
    return shear, shear * depth
