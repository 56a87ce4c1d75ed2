"""Stress in the ground under surface loads."""

import numpy as np
import shapely

from models.arrays import Array


def boussinesq_share(shape: shapely.Geometry, place: tuple[float, float], depths: Array) -> Array:
    """Vertical stress at depths below a place, over the uniform pressure on any polygon (Boussinesq).

    The stress under a disc of radius R is 1 − (1 + R²/z²)^(−3/2). Its integral over the angle that each edge
    subtends has a closed form.
    """
    total = np.zeros(len(depths))
    z = np.maximum(depths, 1e-9)[:, None]
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape))):
        corners = shapely.get_coordinates(shapely.remove_repeated_points(ring)) - place
        along = np.diff(corners, axis=0)
        along /= np.hypot(*along.T)[:, None]
        across = corners[:-1, 0] * along[:, 1] - corners[:-1, 1] * along[:, 0]
        gap = np.abs(across)
        for ends, sign in ((corners[1:], 1), (corners[:-1], -1)):
            t = (ends * along).sum(1)
            slant = np.sqrt(gap**2 + t**2 + z**2)
            wedge = (
                np.arctan2(t, gap) - np.arctan2(z * t, gap * slant) + gap * z * t / ((gap**2 + z**2) * slant)
            )
            total += sign * wedge @ np.sign(across)
    return total / (2 * np.pi)
