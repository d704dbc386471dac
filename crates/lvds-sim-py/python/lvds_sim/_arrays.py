"""Between NumPy's arrays and the native module's bytes."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import Error

HS, VS, DE = 1, 2, 4


def whole_numbers(values: ArrayLike, name: str, most: int) -> NDArray[np.generic]:
    """Refuses what a cast would wrap or round."""
    array = np.asarray(values)
    if array.size and (array.dtype.kind not in "biu" or array.min() < 0 or int(array.max()) > most):
        raise Error(f"{name} must be whole numbers from 0 to {most}")
    return array


def pixel_bytes(rgb: ArrayLike, de: ArrayLike, hs: ArrayLike, vs: ArrayLike) -> tuple[bytes, bytes]:
    """Three bytes of colour and one of control for each pixel."""
    colour = whole_numbers(rgb, "rgb", 255)
    if colour.shape[-1:] != (3,):
        raise Error(f"rgb has the shape {colour.shape}, but its last axis must be 3 long")
    control = np.zeros(colour.shape[:-1], np.uint8)
    for name, levels, bit in (("de", de, DE), ("hs", hs, HS), ("vs", vs, VS)):
        bits = whole_numbers(levels, name, 1).astype(np.uint8) * np.uint8(bit)
        try:
            control |= bits
        except ValueError:
            raise Error(f"{name} has the shape {bits.shape}, but rgb has {colour.shape}") from None
    return colour.astype(np.uint8, copy=False).tobytes(), control.tobytes()


def picture(width: int, height: int, rgb: bytes) -> NDArray[np.uint8]:
    return np.frombuffer(rgb, np.uint8).reshape(height, width, 3).copy()
