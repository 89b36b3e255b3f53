"""The one error that bad input raises."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the cure."""

    __module__ = "helpers"  # Where readers import it from.

    def _render_traceback_(self) -> list[str]:
        # IPython shows this in place of the traceback, which would bury the sentence.
        return [f"InputError: {self}"]
