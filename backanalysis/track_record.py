"""How the fit would have done: refit at earlier cut-offs, and score each on the readings that followed."""

from collections.abc import Callable
from datetime import UTC, datetime

import numpy as np
import pandas as pd

from backanalysis.results import Estimate, PastFit, Run
from models.readings import KEY, seconds

CUT_OFFS = (0.4, 0.55, 0.7, 0.85)
"""As shares of the time from the start of the works to the last reading."""


def track_record(
    start: float, readings: pd.DataFrame, refit: Callable[[float, pd.DataFrame], Run]
) -> list[PastFit]:
    """`refit` takes a cut-off and the later readings, and forecasts them from the earlier ones alone."""
    times = seconds(readings["time"])
    record = []
    for until in np.round(start + (times.max() - start) * np.array(CUT_OFFS)).tolist():
        later = readings[times > until]
        run = refit(until, later)
        scored = later[[*KEY, "value"]].merge(run.forecast, on=KEY).dropna(subset="median")
        coverage, ratios = score(scored)
        record.append(
            PastFit(
                until=datetime.fromtimestamp(until, UTC),
                verdict=run.summary.verdict,
                parameters={
                    name: Estimate(**p.model_dump(include=set(Estimate.model_fields)))
                    for name, p in run.summary.parameters.items()
                },
                later_readings=len(later),
                coverage=coverage,
                error_ratio=float(np.exp(np.mean(np.log(list(ratios.values()))))) if ratios else None,
            )
        )
    return record


def score(scored: pd.DataFrame) -> tuple[float | None, dict[str, float]]:
    """The share of values inside the band and, by quantity, the design's mean error over the forecast's."""
    if scored.empty:
        return None, {}
    errors = (
        scored[["design", "median"]].sub(scored["value"], axis=0).abs().groupby(scored["quantity"]).mean()
    )
    errors = errors[(errors > 0).all(axis=1)]
    inside = scored["value"].between(scored["low"], scored["high"])
    return float(inside.mean()), {str(q): float(r) for q, r in (errors["design"] / errors["median"]).items()}
