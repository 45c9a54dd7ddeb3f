"""``python -m qteach`` is the ``qteach`` command."""

import sys

from qteach.cli import main


def run() -> None:
    """Start the command in a process of its own. A program that imports ``qteach.cli`` is not affected by this."""
    # jsonschema, which reads notebooks for us, would spend two seconds importing this optional checker of addresses.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    main(prog_name="qteach")


if __name__ == "__main__":
    run()
