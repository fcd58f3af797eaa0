"""The growth-rate methods, a file for each paper. Any file put here is registered."""

from importlib import import_module
from pkgutil import iter_modules

from lotka.demography.methods.registry import (
    BASES,
    FITTED_CURVE,
    HEADLINE,
    IMPUTED,
    LIFE_TABLE,
    LITTERS,
    METHODS,
    TRAITS,
    Method,
)

__all__ = ["BASES", "FITTED_CURVE", "HEADLINE", "IMPUTED", "LIFE_TABLE", "LITTERS", "METHODS", "TRAITS", "Method"]

# The order in which methods are shown and coloured. Papers not named here come last.
_FIRST = ("slade", "handout", "lynch_fagan", "hone", "niel_lebreton", "charnov_zuo", "sinclair", "survival")
for _paper in (*_FIRST, *(module.name for module in iter_modules(__path__))):
    import_module(f"{__name__}.{_paper}")
