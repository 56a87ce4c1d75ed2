"""What a back-analysis gives. `Summary` is `fit.json`; its numbers are in the units that it names."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import pandas as pd
from pydantic import BaseModel, ConfigDict

from models.checks.shortfalls import PlanSafety
from models.statement import Statement

FORECAST_COLUMNS = ("time", "instrument", "quantity", "depth", "unit", "design", "median", "low", "high")
WHAT_IF_COLUMNS = (*FORECAST_COLUMNS, "present", "present_low", "present_high")


class Result(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Estimate(Result):
    """A value with its 90 % interval."""

    value: float
    low: float
    high: float
    unit: str
    design: float


class ParameterEstimate(Estimate):
    determined: bool
    """False where the value is still, in the main, the designer's assumption."""
    narrowed: float
    """The width of the prior interval over that of this one, in logarithms."""
    confounded_with: list[str] = []
    """Parameters that the readings cannot tell it apart from."""
    softer: bool = False
    """A stiffness whose whole interval is well under its design value."""
    sampled: Estimate | None = None
    """The same by posterior sampling, where that was asked for."""


class Check(Result):
    """One line of the checklist. It passes when `statistic` is on the `bound` side of `limit`."""

    about: Statement
    statistic: float
    bound: Literal["at most", "at least"]
    limit: float
    passed: bool


class SeriesFit(Result):
    """How well one instrument is explained."""

    instrument: str
    quantity: str
    unit: str
    readings: int
    blunders: int
    rmse: float
    design_rmse: float
    explained: bool


class ErrorScales(Result):
    """The error model of one kind of reading, as estimated."""

    noise: float
    unit: str
    gain: float
    """Standard deviation of each instrument's share of lasting model error."""
    drift: float
    """Standard deviation of the slowly varying model error, as a share of the signal."""
    drift_days: float
    """The time over which it varies."""


class Crossing(Result):
    """The outlook for one limit of a trigger at one instrument."""

    trigger: str
    instrument: str
    level: str
    limit: float
    unit: str
    already_passed: bool
    chance: float
    """Of passing it between the last reading and the end of the forecast."""
    earliest: datetime | None = None
    """When the chance reaches 5 %."""
    likely: datetime | None = None
    """When the chance reaches 50 %."""
    chance_by: list[tuple[datetime, float]] = []
    """The chance of having passed it by each date; it only rises."""


class SettlementCheck(Result):
    """A final settlement from the readings alone, in mm, or why there is none."""

    instrument: str
    method: Literal["asaoka", "hyperbolic"]
    final: float | None
    latest: float
    note: Statement


class PastFit(Result):
    """A refit at an earlier cut-off, scored on the readings that came after it."""

    until: datetime
    verdict: str
    parameters: dict[str, Estimate]
    later_readings: int
    coverage: float | None
    """The share of them that fell in its 90 % band."""
    error_ratio: float | None
    """The design's mean error on them over the forecast's."""


class Summary(Result):
    format: Literal[1] = 1
    site: str
    version: str
    plain: bool
    verdict: Literal["passed", "failed", "no result"]
    """Only a run that passed may replace the forecast in force."""
    statements: list[Statement] = []
    """The conclusions in plain words, the verdict first."""
    cautions: list[Statement] = []
    readings: int = 0
    last_reading: datetime | None = None
    chosen_automatically: bool = False
    parameters: dict[str, ParameterEstimate] = {}
    derived: dict[str, Estimate] = {}
    rmse: dict[str, float] = {}
    """By quantity, in its default unit, over the fitted model alone."""
    checks: list[Check] = []
    series: list[SeriesFit] = []
    errors: dict[str, ErrorScales] = {}
    crossings: list[Crossing] = []
    settlement: list[SettlementCheck] = []
    track_record: list[PastFit] = []


@dataclass(frozen=True)
class Run:
    summary: Summary
    forecast: pd.DataFrame
    """A request with `design`, `median`, `low` and `high` in SI. With no result, only `design` has values."""
    residuals: pd.DataFrame
    """The readings as fitted (thinned), with `design`, `model` and `blunder`."""
    state: bytes
    """All that `what_if` needs. Empty where there is no result."""


@dataclass(frozen=True)
class WhatIf:
    """The forecast under another plan, beside the present one."""

    forecast: pd.DataFrame
    """As a run's, with the present plan's `present`, `present_low` and `present_high` beside it."""
    crossings: list[Crossing]
    present_crossings: list[Crossing]
    cautions: list[Statement]
    safety: PlanSafety
    present_safety: PlanSafety
