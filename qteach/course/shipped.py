"""``python -m qteach.course.shipped`` writes a checkout's ``solutions/`` and ``exercises/`` again from the bank."""

from qteach._support.locations import PACKAGE
from qteach.course.authoring.shipped import regenerate

if __name__ == "__main__":
    if not (PACKAGE.parent / "pyproject.toml").exists():
        raise SystemExit("This rewrites a checkout's own notebooks, and qteach is not installed from one.")
    regenerate(PACKAGE.parent)
