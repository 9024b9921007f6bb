"""Finds models: the folders beside this file, and other packages' entry points."""

import importlib
import pkgutil
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from typing import cast

from evohydro.models.contract import Model

ENTRY_POINTS = "evohydro.models"


def model_names() -> list[str]:
    return sorted({*_built_in(), *entry_points(group=ENTRY_POINTS).names})


def is_model(name: str) -> bool:
    """Listing entry points is slow, so it is put off."""
    return name in _built_in() or name in model_names()


def model_class(name: str) -> type[Model]:
    """Import only the model asked for, since each loads its own kernels."""
    if name in _built_in():
        return cast(type[Model], importlib.import_module(f"evohydro.models.{name}").MODEL)
    return cast(type[Model], entry_points(group=ENTRY_POINTS)[name].load())


@cache
def _built_in() -> list[str]:
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    return [module.name for module in modules if module.ispkg]
