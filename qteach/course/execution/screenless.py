"""Plots with no screen: whichever window system a notebook asks matplotlib for, its figures come out as pictures."""

import sys
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

INLINE = "module://matplotlib_inline.backend_inline"
SWITCHES = {"matplotlib": "use", "matplotlib.pyplot": "switch_backend"}


def keep_plots_inline() -> None:
    """Importing matplotlib takes longer than marking most notebooks, so it is changed only if it is imported."""
    sys.meta_path.insert(0, _Finder())


class _Finder:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in SWITCHES else None
        if spec and spec.origin:
            spec.loader = _Loader(name, spec.origin)
        return spec


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        switch = getattr(module, SWITCHES[self.name])
        setattr(module, SWITCHES[self.name], lambda *wanted, **options: switch(INLINE))
