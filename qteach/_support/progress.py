"""Progress bars, which are drawn only where someone is watching: in a terminal or a notebook, never in a log."""

import sys
from collections.abc import Iterable
from typing import Any


def progress_bar(items: Iterable[Any] | None = None, *, file: Any = None, **options: Any) -> Any:
    """A ``tqdm`` bar on ``file``, by default the standard error. A log gets just the bar's ``desc``, if it has one."""
    from tqdm import tqdm  # few simulations last long enough to need it

    file = file or sys.stderr
    jupyter = sys.modules.get("ipykernel.iostream")  # loaded already in a notebook, and slow to load elsewhere
    is_notebook = jupyter is not None and isinstance(file, jupyter.OutStream)
    is_terminal = hasattr(file, "isatty") and file.isatty()  # a program with no console has None for a stream
    is_watched = is_terminal or is_notebook
    if file and not is_watched and "desc" in options:
        print(f"{options['desc']}...", file=file, flush=True)
    return tqdm(items, file=file, disable=not is_watched, **options)
