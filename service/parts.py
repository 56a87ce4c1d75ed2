"""How the service's packages join in without knowing of each other.

A package's `routes` module is found by the web application, its `background` module by the worker, and
its `hooks` module by every process.
"""

import pkgutil
from collections.abc import Callable
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Generic, ParamSpec

import service

P = ParamSpec("P")


@cache
def modules_named(kind: str) -> tuple[ModuleType, ...]:
    """Import each module of the service whose name is `kind` or ends in `_kind`."""
    names = sorted(module.name for module in pkgutil.walk_packages(service.__path__, "service."))
    return tuple(import_module(name) for name in names if name.endswith((f".{kind}", f"_{kind}")))


class Hook(Generic[P]):
    """A change that other packages act on, inside the transaction that makes it."""

    def __init__(self) -> None:
        self._receivers: list[Callable[P, None]] = []

    def connect(self, receiver: Callable[P, None]) -> Callable[P, None]:
        self._receivers.append(receiver)
        return receiver

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> None:
        modules_named("hooks")
        for receiver in self._receivers:
            receiver(*args, **kwargs)
