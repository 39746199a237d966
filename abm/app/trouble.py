"""What the page says when something goes wrong."""

import logging

from abm.errors import InputError

_LOG = logging.getLogger(__name__)


def reason_of(error: Exception) -> str:
    """Return the message of bad input. Any other error is ours, and its traceback goes to the terminal."""
    if isinstance(error, InputError):
        return str(error)
    _LOG.error("The app met a fault.", exc_info=error)
    return f"gridspiral met a fault of its own ({type(error).__name__}: {error}). The terminal has the details."
