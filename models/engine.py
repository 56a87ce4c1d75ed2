"""The one question that every engine answers: what do these instruments read at these times?"""

from importlib import import_module
from typing import Protocol, cast

import numpy as np
import pandas as pd

from models.arrays import Array
from models.readings import seconds
from models.site import Site
from models.statement import Statement

_TIMES_AT_ONCE = 4000
_INSTRUMENTS_AT_ONCE = 300


class Prediction(Protocol):
    """A site's geometry and a request, prepared once so that a fit pays only for what it changes."""

    def __call__(self, site: Site) -> Array:
        """The SI value of each row of the request.

        `site` is the prepared one, or differs from it in parameters only (`models.parameters`).
        """


class Engine(Protocol):
    """The module `models.NAME.engine` of the engine that a site names."""

    def prepare(self, site: Site, request: pd.DataFrame, logged: pd.DataFrame | None) -> Prediction: ...

    def cautions(self, site: Site, logged: pd.DataFrame | None) -> list[Statement]: ...


def _engine(site: Site) -> Engine:
    return cast(Engine, import_module(f"models.{site.model.engine}.engine"))


def prepare(site: Site, request: pd.DataFrame, logged: pd.DataFrame | None = None) -> Prediction:
    """`request` names base quantities. `logged` holds the readings, whose discharges drive logged wells."""
    return _engine(site).prepare(site, request, logged)


def predict(site: Site, request: pd.DataFrame, logged: pd.DataFrame | None = None) -> Array:
    """One prediction, in batches, so that a request of any length takes bounded memory."""
    values = np.empty(len(request))
    period = np.unique(seconds(request["time"]), return_inverse=True)[1] // _TIMES_AT_ONCE
    group = pd.factorize(request["instrument"])[0] // _INSTRUMENTS_AT_ONCE
    batches = period * (group.max(initial=0) + 1) + group
    for batch in np.unique(batches):
        rows = batches == batch
        values[rows] = prepare(site, request[rows], logged)(site)
    return values


def cautions(site: Site, logged: pd.DataFrame | None = None) -> list[Statement]:
    """Where the site is outside its engine's range."""
    return _engine(site).cautions(site, logged)
