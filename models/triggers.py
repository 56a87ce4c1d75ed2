"""Triggers: the limits that a person has set, and what to do when one is passed."""

from collections.abc import Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Literal, Self

from pydantic import Field, model_validator

from models.quantities import Quantity
from models.schema import Mistake, Name, Names, Table, Text
from models.units import parse_amount


@dataclass(frozen=True)
class Limit:
    """One level of a trigger. `value` is SI, in the trigger's quantity."""

    level: str
    side: Literal["above", "below"]
    value: float


class Trigger(Table):
    name: Name
    instruments: Names
    quantity: Quantity
    above: dict[Name, str | float] = Field(default_factory=dict)
    below: dict[Name, str | float] = Field(default_factory=dict)
    response: dict[Name, Text] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _has_limits(self) -> Self:
        if not self.limits:
            raise Mistake((), 'a trigger needs a limit. Add one, like above = { amber = "60 mm" }.')
        for level in self.response.keys() - {limit.level for limit in self.limits}:
            raise Mistake(("response",), f'no limit has the level "{level}". Use the names of the limits.')
        return self

    @property
    def limits(self) -> tuple[Limit, ...]:
        """Its fixed limits on the value, mildest first on each side."""
        return (*self._side("above", self.above), *reversed(self._side("below", self.below)))

    def _side(self, side: Literal["above", "below"], written: dict[str, str | float]) -> list[Limit]:
        try:
            limits = [Limit(n, side, parse_amount(v, self.quantity.dimension)) for n, v in written.items()]
        except ValueError as error:
            raise Mistake((side,), str(error)) from None
        return sorted(limits, key=lambda limit: limit.value)


def matching(patterns: Iterable[str], names: Iterable[str]) -> list[str]:
    """The names that equal one of the patterns or match it, with * and ? as wildcards."""
    patterns = tuple(patterns)
    return [name for name in names if any(name == p or fnmatchcase(name, p) for p in patterns)]
