"""One back-analysis, from a site and its readings to a verdict and a forecast."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from backanalysis import track_record as past
from backanalysis.checklist import CONVERGED, checklist, series_fits
from backanalysis.conclusions import conclusions, late_zeros
from backanalysis.crossings import crossings
from backanalysis.errors import CHANGING_PARTS, LASTING_PARTS
from backanalysis.estimates import derived_estimates, parameter_estimates
from backanalysis.fitting import Fit, Fitter, Progress
from backanalysis.forecast import Forecast, forecast_grid, wanted_rows
from backanalysis.observations import Observations, logged_discharges, observations_of
from backanalysis.outline import Depths, as_datetimes, casing_depths, forecast_request
from backanalysis.posterior import span_of
from backanalysis.results import ErrorScales, Run, Summary
from backanalysis.sampling import FEWEST_EFFECTIVE, sampled_estimates
from backanalysis.settlement import settlement_checks
from backanalysis.unknowns import scaled
from models.design import design_values
from models.engine import cautions
from models.quantities import Quantity
from models.readings import COLUMNS, in_terms_of, seconds
from models.site import Site
from models.statement import Statement, statement
from models.units import DAY
from models.version import VERSION

FEWEST_TIMES = 3
READINGS_PER_UNKNOWN = 2
_LEAST_NARROWING = 1.25
"""Unless some combination of the parameters is narrowed this much, the readings have shown nothing."""


class _NoResult(Exception):
    def __init__(self, reason: Statement) -> None:
        self.reason = reason


@dataclass(frozen=True)
class _Case:
    site: Site
    readings: pd.DataFrame
    observations: Observations
    logged: pd.DataFrame
    depths: Depths
    plain: bool
    at: Sequence[datetime] | None

    @property
    def last_reading(self) -> float | None:
        return float(seconds(self.observations.frame["time"]).max()) if self.observations.series else None


def back_analyse(
    site: Site,
    readings: pd.DataFrame,
    *,
    until: datetime | None = None,
    at: Sequence[datetime] | None = None,
    plain: bool = False,
    sample: bool = False,
    track_record: bool = False,
    progress: Progress | None = None,
) -> Run:
    """Fit the readings up to `until`, and forecast at the times `at` or through the works.

    `progress` is told the share done and the step in hand, often. To cancel, raise from it.
    """
    tell = progress or (lambda share, step: None)
    tasks = 1 + 3 * sample + len(past.CUT_OFFS) * track_record / 2
    case = _case(site, readings, until, at, plain)
    try:
        fit = _fit(case, lambda share, step: tell(min(share / tasks, 0.99), step), thorough=True)
    except _NoResult as nothing:
        return _without_result(case, nothing.reason)
    tell(0.85 / tasks, "forecasting")
    run = _with_result(case, fit)
    if sample:
        tell(1 / tasks, "sampling")
        run = replace(run, summary=_with_samples(site, fit, run.summary))
    if track_record and site.start is not None:

        def refit(cut_off: float, later: pd.DataFrame) -> Run:
            earlier = _case(
                site, case.readings, as_datetimes(np.array([cut_off]))[0], list(later["time"].unique()), plain
            )
            earlier = replace(earlier, depths=case.depths)
            try:
                return _with_result(
                    earlier, _fit(earlier, lambda *_: tell(0.9, "track record"), thorough=False)
                )
            except _NoResult as nothing:
                return _without_result(earlier, nothing.reason)

        record = past.track_record(site.start.timestamp(), case.observations.frame, refit)
        run = replace(run, summary=run.summary.model_copy(update={"track_record": record}))
    tell(1.0, "done")
    return run


def _case(
    site: Site, readings: pd.DataFrame, until: datetime | None, at: Sequence[datetime] | None, plain: bool
) -> _Case:
    depths = casing_depths(readings)
    readings = in_terms_of(
        site, readings.loc[readings["time"] <= until, COLUMNS] if until else readings[COLUMNS]
    )
    observations = observations_of(site, readings, plain)
    return _Case(site, readings, observations, logged_discharges(site, readings), depths, plain, at or None)


def _fit(case: _Case, progress: Progress, thorough: bool) -> Fit:
    site, times = case.site, seconds(case.observations.frame["time"])
    if site.start is None:
        raise _NoResult(
            statement("no_works", "No result: the site has no works, so there is nothing to fit.")
        )
    during = times[times > site.start.timestamp()]
    if len(np.unique(during)) < FEWEST_TIMES:
        template = (
            "No result: a fit needs readings from {needed} times since the works began, and has {count}."
        )
        raise _NoResult(
            statement("too_few_times", template, needed=FEWEST_TIMES, count=len(np.unique(during)))
        )
    fitter = Fitter(site, case.observations, case.logged, case.depths, progress)
    no_signal = statement(
        "no_signal", "No result: the readings do not yet tell anything about the parameters."
    )
    if not (unknowns := fitter.unknowns()):
        raise _NoResult(no_signal)
    if len(during) < READINGS_PER_UNKNOWN * len(unknowns):
        template = (
            "No result: {count} readings since the works began are too few for {parameters} parameters."
        )
        raise _NoResult(statement("too_few_readings", template, count=len(during), parameters=len(unknowns)))
    try:
        fit = fitter.plain(unknowns) if case.plain else fitter.weighted(unknowns, thorough)
    except (ArithmeticError, np.linalg.LinAlgError):
        fit = None
    if fit is None or fit.minimum.remaining > CONVERGED:
        template = (
            "No result: the fit did not converge. Check the readings and the works, or fit fewer parameters."
        )
        raise _NoResult(statement("not_converged", template))
    priors = np.array([unknown.spread for unknown in unknowns])
    if np.linalg.eigvalsh(priors[:, None] * fit.minimum.precision * priors).max() < _LEAST_NARROWING**2:
        raise _NoResult(no_signal)
    return fit


def _heading(case: _Case) -> dict[str, Any]:
    last = case.last_reading
    return {
        "site": case.site.id,
        "version": VERSION,
        "plain": case.plain,
        "readings": sum(series.count for series in case.observations.series),
        "last_reading": None if last is None else as_datetimes(np.array([last]))[0],
    }


def _without_result(case: _Case, reason: Statement) -> Run:
    site, frame = case.site, case.observations.frame
    _, times = forecast_grid([site], case.last_reading, case.at)
    request = wanted_rows(forecast_request(site, times, case.depths), case.at)
    forecast = request.assign(
        design=design_values(site, request, case.logged), median=np.nan, low=np.nan, high=np.nan
    )
    summary = Summary(
        **_heading(case), verdict="no result", statements=[reason], cautions=cautions(site, case.logged)
    )
    return Run(
        summary,
        forecast,
        frame.assign(design=design_values(site, frame, case.logged), model=np.nan, blunder=False),
        b"",
    )


def _with_result(case: _Case, fit: Fit) -> Run:
    site, posterior, frame = case.site, fit.posterior, case.observations.frame
    design = design_values(site, frame, case.logged)
    residuals = frame.assign(
        design=design, model=fit.misfit.model(posterior.logs), blunder=posterior.blunders
    )
    grid, times = forecast_grid([site], case.last_reading, case.at)
    forecast = Forecast(site, site, posterior, grid, times)
    table = forecast.table()
    series = series_fits(fit, design, case.plain)
    checks = checklist(fit, series, case.plain)
    parameters = parameter_estimates(site, posterior, case.plain)
    statements = list(conclusions(site, fit, checks, parameters, series))
    if case.plain:
        template = (
            "This is a plain fit: its intervals and band ignore model error, and are too narrow to act on."
        )
        statements.insert(1, statement("plain", template))
    changes = [t.timestamp() for work in site.works for t in (work.begins, work.finishes) if t]
    last = posterior.last_reading
    working = any(
        w.wells is None and w.finishes and w.begins.timestamp() < last < w.finishes.timestamp()
        for w in site.works
    )
    summary = Summary(
        **_heading(case),
        verdict="passed" if all(check.passed for check in checks) else "failed",
        statements=statements,
        cautions=[
            *cautions(scaled(site, posterior.unknowns, posterior.logs), case.logged),
            *late_zeros(site, case.readings),
        ],
        chosen_automatically=not site.fit,
        parameters=parameters,
        derived=derived_estimates(site, posterior),
        rmse=_rmse(residuals),
        checks=checks,
        series=series,
        errors={} if case.plain else _error_scales(site, fit),
        crossings=[] if case.plain else crossings(site, forecast, table, grid, last),
        settlement=settlement_checks(
            residuals[~posterior.blunders], last if working else max(t for t in changes if t < last)
        ),
    )
    table = wanted_rows(table, case.at)
    table.insert(4, "design", design_values(site, table, case.logged))
    return Run(summary, table, residuals, posterior.to_bytes())


def _rmse(residuals: pd.DataFrame) -> dict[str, float]:
    kept = residuals[~residuals["blunder"]]
    squares = ((kept["value"] - kept["model"]) ** 2).groupby(kept["quantity"]).mean()
    return {str(q): float(np.sqrt(mean)) / Quantity(str(q)).unit_size for q, mean in squares.items()}


def _error_scales(site: Site, fit: Fit) -> dict[str, ErrorScales]:
    found: dict[str, ErrorScales] = {}
    for series in fit.posterior.observations.series:
        scales, quantity = fit.posterior.kind_scales[series.kind], Quantity(series.quantity)
        found[series.kind] = ErrorScales(
            noise=scales["noise"] / quantity.unit_size,
            unit=quantity.unit,
            gain=math.hypot(*(scales.get(part, 0.0) for part in LASTING_PARTS)),
            drift=math.hypot(*(scales[part] for part in CHANGING_PARTS)),
            drift_days=span_of(site, fit.posterior.observations) / DAY,
        )
    return found


def _with_samples(site: Site, fit: Fit, summary: Summary) -> Summary:
    sampled, effective = sampled_estimates(site, fit)
    if effective < FEWEST_EFFECTIVE:
        template = "Sampling gave only {count} effective draws. Do not rely on the intervals."
        return summary.model_copy(
            update={
                "statements": [*summary.statements, statement("sampling_poor", template, count=effective)]
            }
        )
    parameters = {
        name: p.model_copy(update={"sampled": sampled[name]}) for name, p in summary.parameters.items()
    }
    ratio = max(
        np.log(p.high / p.low) / np.log(summary.parameters[n].high / summary.parameters[n].low)
        for n, p in sampled.items()
    )
    template = "Sampling ({count} effective draws) gives intervals at most {ratio} times as wide."
    said = statement("sampled", template, count=effective, ratio=f"{ratio:.2f}")
    return summary.model_copy(update={"parameters": parameters, "statements": [*summary.statements, said]})
