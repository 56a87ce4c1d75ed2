"""One back-analysis, from a site and its readings to a verdict and a forecast."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial

import pandas as pd

from backanalysis import track_record as past
from backanalysis.case import Case, NoResult, case_of, fit_case
from backanalysis.fitting import Progress
from backanalysis.outcome import run_with_result, run_without_result, with_samples
from backanalysis.results import Run
from models.site import Site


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
    case = case_of(site, readings, until, at, plain)
    try:
        fit = fit_case(case, lambda share, step: tell(min(share / tasks, 0.99), step), thorough=True)
    except NoResult as nothing:
        return run_without_result(case, nothing.reason)
    tell(0.85 / tasks, "forecasting")
    run = run_with_result(case, fit)
    if sample:
        tell(1 / tasks, "sampling")
        run = replace(run, summary=with_samples(site, fit, run.summary))
    if track_record and site.start is not None:
        refit = partial(_refit, case, lambda *_: tell(0.9, "track record"))
        record = past.track_record(site.start.timestamp(), case.observations.frame, refit)
        run = replace(run, summary=run.summary.model_copy(update={"track_record": record}))
    tell(1.0, "done")
    return run


def _refit(case: Case, progress: Progress, cut_off: float, later: pd.DataFrame) -> Run:
    until = datetime.fromtimestamp(cut_off, UTC)
    earlier = case_of(case.site, case.readings, until, list(later["time"].unique()), case.plain)
    try:
        return run_with_result(earlier, fit_case(earlier, progress, thorough=False))
    except NoResult as nothing:
        return run_without_result(earlier, nothing.reason)
