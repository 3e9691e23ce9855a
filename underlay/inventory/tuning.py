"""Speed-ups for processes that are ours alone; the Python interface leaves its caller's process as it is."""

import atexit
import gc
import importlib
import sys

_SELDOM = 200_000, 20, 100


def collect_seldom() -> None:
    """A large network is millions of small objects without cycles, which it would scan again and again."""
    gc.set_threshold(*_SELDOM)


def keep_until_exit() -> None:
    """For a command that needs nearly all it makes until it ends. It acts only after `collect_seldom`.

    Looking for garbage would cost a tenth of its time and find little, and at exit the system frees it all at once.
    """
    if gc.get_threshold() == _SELDOM:
        gc.set_threshold(5_000_000)
        atexit.register(gc.freeze)


def import_driver_without_pandas() -> None:
    """The driver imports pandas if it can, for features that we do not use: a quarter of a second on every command."""
    if "pandas" not in sys.modules:
        sys.modules["pandas"] = None  # type: ignore[assignment]
        try:
            importlib.import_module("neo4j")
        finally:
            del sys.modules["pandas"]
