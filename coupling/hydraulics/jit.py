"""How the kernels are compiled and cached, and the rounded corners that they share."""

from collections.abc import Callable
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Read-only in the signature, so that one compiled version serves both kinds of array.
FLOATS = numba.types.Array(numba.float64, 1, "C", readonly=True)
INTEGERS = numba.types.Array(numba.int64, 1, "C", readonly=True)

_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract", "arcp", "nsz"},
    "no_cfunc_wrapper": True,
}
# Kernels allocate nothing, so they need not count references to the arrays that they are given.
_KERNEL_OPTIONS: dict[str, Any] = _OPTIONS | {"_nrt": False, "forceinline": True}


def kernel(function: Function) -> Function:
    """A function for compiled code to call."""
    return cast(Function, numba.njit(**_KERNEL_OPTIONS)(function))


def entry_point(function: Callable[..., Any], *arguments: Any) -> Callable[..., Any]:
    """Compile a loop that Python calls, or load it from the cache on disk."""
    # Numba notices edits only to the function's own file, so its cached name covers the others.
    function.__qualname__ = f"{function.__name__}_{_source_digest()}"
    try:
        compiled = numba.njit(arguments, cache=True, **_OPTIONS)(function)
    except (RuntimeError, OSError):  # neither this folder nor the user's cache can be written
        compiled = numba.njit(arguments, **_OPTIONS)(function)
    return cast(Callable[..., Any], compiled)


def records(dtype: Any) -> Any:
    return numba.types.Array(numba.from_dtype(dtype), 1, "C")


@cache
def _source_digest() -> str:
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


@kernel
def smooth_max(a: float, b: float, width: float) -> float:
    """max(a, b) with a continuous slope; exact where they differ by more than `width`."""
    overlap = width - abs(a - b)
    larger = a if a > b else b
    return larger + 0.25 * overlap * overlap / width if overlap > 0.0 else larger


@kernel
def smooth_min(a: float, b: float, width: float) -> float:
    return -smooth_max(-a, -b, width)


@kernel
def smooth_step(x: float) -> float:
    """0 up to x = 0 and 1 from x = 1, level at both ends."""
    if x <= 0.0:
        return 0.0
    return 1.0 if x >= 1.0 else x * x * (3.0 - 2.0 * x)
