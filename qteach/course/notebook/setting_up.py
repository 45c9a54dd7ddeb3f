"""The code of a notebook's set-up cell, and how the marker recognises it."""

import json
import re
import textwrap

from qteach import __version__

# Loose about white space and quotes, because an editor may have reformatted the cell. Earlier notebooks have the
# data between plain quotes.
SETUP_CALL = re.compile(
    r'''homework = qt\.Assignment\(\s*["']([^"'\n]+)["'],\s*(?:"""\n|["'])([^"'\n]*)(?:\n *"""|["']),?\s*\)'''
)

# A site does not know its own address until it is read. Its pages then put that in place of this word.
SITE = "THE-COURSE-SITE"
WHEEL = f"qteach-{__version__}-py3-none-any.whl"
FULL_WHEEL, LIGHT_WHEEL = f"install/{WHEEL}", f"install/light/{WHEEL}"

# This must work where qteach is missing, so it cannot call it. Jupyter shows `_render_traceback_()` for a traceback.
GUARDED = """\
try:
{code}
except (Exception, KeyboardInterrupt) as error:
    advice = [
        f"This notebook could not start: {{str(error)[:200] or 'it was interrupted'}}",
        "Run this in a new cell:  %pip install " + {source},
        "Then restart the kernel, and run the notebook from the top.{where}",
    ]
    if isinstance(error, KeyboardInterrupt) or "is damaged" in advice[0]:
        del advice[1:]
    stop = RuntimeError("\\n".join(advice))
    stop._render_traceback_ = lambda: advice
    raise stop from None"""


def guarded(code: str, install_from: str = "") -> str:
    """Code that imports qteach, made to fail with three lines of advice and no traceback."""
    wheel = install_from or f"{SITE}/{LIGHT_WHEEL}"
    source = json.dumps(f'"{wheel}"', ensure_ascii=False)
    where = "" if install_from else " The address is on the site's Get started page."
    return GUARDED.format(code=textwrap.indent(code, "    "), source=source, where=where)


def setup_source(name: str, data: str, install_from: str) -> str:
    # The data has a line to itself, because a SyntaxError prints the line on which a broken string opens.
    call = f'homework = qt.Assignment("{name}", """'
    code = guarded(f"import math\n\nimport numpy as np\n\nimport qteach as qt\n\n{call}", install_from)
    heading = "# Set-up: run this cell. It loads the problems, and there is nothing in it to read.\n"
    return heading + code.replace(call, f'{call}\n{data}\n""")', 1)
