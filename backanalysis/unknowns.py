"""What is fitted: the logarithms of multipliers on the design values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Array
from models.parameters import parameters_of, with_values
from models.site import Site

Z95 = 1.959964
SEARCH_WIDTH = 5.0
"""The search stops this many prior standard deviations from the design value."""
PLAIN_RANGE = math.log(1e6)


@dataclass(frozen=True)
class Unknown:
    """Parameters that share a multiplier, and the prior standard deviation of its logarithm."""

    names: tuple[str, ...]
    spread: float


def named_unknowns(site: Site) -> list[Unknown]:
    known = parameters_of(site)
    factors = [fit.factor or known[fit.parameter[0]].default_factor for fit in site.fit]
    return [Unknown(fit.parameter, math.log(f) / Z95) for fit, f in zip(site.fit, factors, strict=True)]


def candidates(site: Site) -> list[Unknown]:
    """Every parameter of the ground and the wells' screens. Sizes that can be measured are left alone."""
    return [
        Unknown((name,), math.log(parameter.default_factor) / Z95)
        for name, parameter in parameters_of(site).items()
        if parameter.key != "casing_radius"
    ]


def spreads(unknowns: Sequence[Unknown]) -> Array:
    return np.array([unknown.spread for unknown in unknowns])


def scaled(site: Site, unknowns: Sequence[Unknown], logs: Array) -> Site:
    known = parameters_of(site)
    pairs = zip(unknowns, logs.tolist(), strict=True)
    return with_values(
        site, {name: known[name].value * math.exp(log) for u, log in pairs for name in u.names}
    )
