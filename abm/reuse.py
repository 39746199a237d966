"""Work that many runs in one process would repeat, such as those of a sweep, is done once."""

import pickle
from collections.abc import Callable
from copy import deepcopy
from functools import lru_cache, wraps
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def reused(latest: int) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result]]:
    """Keep a function's latest results, by the content of its arguments, which may be arrays and tables.

    Each caller gets a copy of its own. The function must not warn, and must be given a file's content, not its name.
    """

    def decorated(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        @lru_cache(latest)
        def kept(pickled: bytes) -> Result:
            args, kwargs = pickle.loads(pickled)
            return function(*args, **kwargs)

        @wraps(function)
        def copied(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
            return deepcopy(kept(pickle.dumps((args, kwargs))))

        return copied

    return decorated
