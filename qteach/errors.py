"""The errors that qteach raises on purpose. Each message names the cause and the fix."""


class ModelError(ValueError):
    """A model that makes no sense, or a question that it cannot answer."""


class UnstableError(ModelError):
    """A model with no steady state. It can still be simulated and animated."""

    _advice = ""  # the end of the message, which is for someone writing code: an explorer leaves it out


def unstable(cause: str, advice: str) -> UnstableError:
    error = UnstableError(f"{cause} {advice}")
    error._advice = advice
    return error


class UserError(Exception):
    """An ordinary mistake with a command or a file. The command line shows it as one line, with no traceback."""

    def _render_traceback_(self) -> list[str]:
        """So does a notebook."""
        return [str(self)]
