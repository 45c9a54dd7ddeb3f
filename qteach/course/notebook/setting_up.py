"""The code of a notebook's set-up cell, and how the marker recognises it."""

import re

# Loose about white space and quotes, because an editor may have reformatted the cell.
SETUP_CALL = re.compile(r"""homework = qt\.Assignment\(\s*["']([^"'\n]+)["'],\s*["']([^"'\n]*)["'],?\s*\)""")


def setup_source(name: str, data: str, install_from: str) -> str:
    return (
        "# Set-up: run this cell. It loads the problems, and there is nothing in it to read.\n"
        "import math\n\nimport numpy as np\n\nimport qteach as qt\n\n"
        f'homework = qt.Assignment("{name}", "{data}")'
    )
