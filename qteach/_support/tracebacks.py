"""Keeping a traceback out of a notebook, where it would print the lines around the call."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def one_line_in_jupyter() -> Iterator[None]:
    """Have Jupyter show an error as its message alone. In a set-up cell those lines hold all the packed data."""
    try:
        yield
    except BaseException as error:
        lines = [f"This notebook could not start: {str(error)[:200] or 'it was interrupted'}"]
        error._render_traceback_ = lambda: lines  # type: ignore[attr-defined]
        raise
