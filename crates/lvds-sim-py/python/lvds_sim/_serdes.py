"""The 7:1 serializer and deserializer."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import DE, HS, VS, pixel_bytes, whole_numbers


@dataclass(frozen=True, eq=False)
class Pixels:
    """A row for each pixel: 8-bit colour, and the levels of the control signals."""

    rgb: NDArray[np.uint8]
    de: NDArray[np.bool_]
    hs: NDArray[np.bool_]
    vs: NDArray[np.bool_]


def serialize(
    rgb: ArrayLike,
    de: ArrayLike = True,
    hs: ArrayLike = False,
    vs: ArrayLike = False,
    *,
    mapping: str = "jeida-18",
    links: int = 1,
    mirrored: bool = False,
) -> NDArray[np.uint8]:
    """The bits on each wire, seven a clock, for 8-bit pixels of the shape (..., 3).

    Row 0 is the clock lane, and the data lanes follow. A second link's rows come after the first's.

    >>> serialize([[255, 0, 0]])[:2].tolist()
    [[1, 1, 0, 0, 0, 1, 1], [0, 1, 1, 1, 1, 1, 1]]
    """
    colour, control = pixel_bytes(rgb, de, hs, vs)
    wires = _native.serialize(colour, control, mapping, links, mirrored)
    if len(control) % links:
        raise _native.Error("a dual link sends pixels in pairs, but their number is odd")
    packed = np.stack([np.frombuffer(wire, np.uint8) for wire in wires])
    return np.unpackbits(packed, axis=1, count=len(control) // links * 7)


def deserialize(
    wires: ArrayLike, *, mapping: str = "jeida-18", links: int = 1, mirrored: bool = False
) -> Pixels:
    """The pixels on wires laid out as `serialize` gives them. They may start at any bit."""
    bits = whole_numbers(wires, "wires", 1).astype(np.uint8, copy=False)
    if bits.ndim != 2:
        raise _native.Error(f"wires has the shape {bits.shape}, but needs a row for each wire")
    packed = [row.tobytes() for row in np.packbits(bits, axis=1)]
    colour, control = _native.deserialize(packed, bits.shape[1], mapping, links, mirrored)
    levels = np.frombuffer(control, np.uint8)
    rgb = np.frombuffer(colour, np.uint8).reshape(-1, 3).copy()
    return Pixels(rgb, de=levels & DE != 0, hs=levels & HS != 0, vs=levels & VS != 0)
