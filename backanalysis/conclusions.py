"""A run's conclusions in plain words."""

from collections.abc import Iterable, Iterator

import pandas as pd

from backanalysis.fitting import Fit
from backanalysis.results import Check, ParameterEstimate, SeriesFit
from models.readings import seconds, series_rows
from models.site import Site
from models.statement import Statement, statement

_ZEROED = ("benchmark", "extensometer", "inclinometer", "survey_mark")


def conclusions(
    site: Site,
    fit: Fit,
    checks: list[Check],
    parameters: dict[str, ParameterEstimate],
    series: list[SeriesFit],
) -> Iterator[Statement]:
    if failed := sum(not check.passed for check in checks):
        template = "The fit failed {failed} of its {checks} checks. Do not act on its forecast."
        yield statement("verdict_failed", template, failed=failed, checks=len(checks))
    else:
        yield statement("verdict_passed", "The fit passed all {checks} of its checks.", checks=len(checks))
    if names := _listed(name for name, p in parameters.items() if p.softer):
        yield statement("softer", "The ground is much softer than designed: {parameters}.", parameters=names)
    if names := _listed(fit.departing):
        template = (
            "The latest readings of {instruments} leave the model. Check the instruments and the works now."
        )
        yield statement("departing", template, instruments=names)
    if names := _listed(fit.doubted):
        template = "The last reading of {instruments} is far from the rest and was set aside. Read it again."
        yield statement("doubted", template, instruments=names)
    if names := _listed(one.instrument for one in series if not one.explained):
        yield statement("unexplained", "The model does not explain {instruments}.", instruments=names)
    if not site.fit:
        template = "The site names no parameters, so those that matter most were fitted: {parameters}."
        yield statement("chosen", template, parameters=_listed(parameters))
    if names := _listed(name for name, p in parameters.items() if p.determined):
        yield statement("determined", "The readings determine {parameters}.", parameters=names)
    if names := _listed(name for name, p in parameters.items() if not p.determined):
        template = "The readings do not determine {parameters}. Do not quote these as measured."
        yield statement("undetermined", template, parameters=names)


def late_zeros(site: Site, readings: pd.DataFrame) -> Iterator[Statement]:
    """Movement that reads exactly zero well after the works began was probably zeroed then."""
    undated = {i.name for i in site.instruments if i.installed is None and i.kind in _ZEROED}
    moving = readings[readings["instrument"].isin(undated)]
    times, values, names = seconds(moving["time"]), moving["value"].to_numpy(), []
    for (name, _), rows in series_rows(moving).items():
        first = times[rows].min()
        if site.start and first > site.start.timestamp() and not values[rows][times[rows] == first].any():
            names.append(name)
    if names:
        template = (
            "The first reading of {instruments} is exactly zero, after the works began. If that is the zero "
            "reading, give its time as installed, or the movement before it is taken as missing."
        )
        yield statement("late_zero", template, instruments=_listed(names))


def _listed(names: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(names))
