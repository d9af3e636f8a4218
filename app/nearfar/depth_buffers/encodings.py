"""The ways in which engines store depth. docs/depth-buffers.md gives the source of each."""

from enum import StrEnum

from nearfar.geometry.depth import Mapping


class Encoding(StrEnum):
    STANDARD = "standard"
    ZERO_TO_ONE = "zero-to-one"
    REVERSED = "reversed"
    LOG = "log"
    THREE_LOG = "three-log"
    THREE_PACKED = "three-packed"
    THREE_PACKED_REVERSED = "three-packed-reversed"
    THREE_PACKED_OLD = "three-packed-old"
    CARLA = "carla"
    LINEAR_01 = "linear01"
    LINEAR_NEAR_FAR = "linear-near-far"
    LINEAR = "linear"
    RAY_LENGTH = "ray-length"

    @property
    def mapping(self) -> Mapping:
        """The mapping whose matrix draws this buffer."""
        if self is Encoding.THREE_PACKED_REVERSED:
            return Mapping.REVERSED
        return Mapping(self.value) if self.value in list(Mapping) else Mapping.STANDARD

    @property
    def is_packed(self) -> bool:
        """True if a value is spread over the bytes of a colour."""
        return self in BYTE_WEIGHTS

    @property
    def is_normalized(self) -> bool:
        """True if values run from 0 to 1, and False if they are distances."""
        return self not in (Encoding.LINEAR, Encoding.RAY_LENGTH)

    @property
    def planes(self) -> tuple[str, ...]:
        """The planes that the formula uses."""
        if self in (Encoding.THREE_LOG, Encoding.LINEAR_01):
            return ("far",)
        return ("near", "far") if self.is_normalized and self is not Encoding.CARLA else ()

    @property
    def is_projected(self) -> bool:
        """True if the value is the projection matrix's z/w."""
        return "near" in self.planes and self not in (Encoding.LOG, Encoding.LINEAR_NEAR_FAR)


# A packed value is the dot product of these weights with its R, G, B and A bytes.
_THREE_WEIGHTS = (2.0**-8, 2.0**-16, 2.0**-24, 2.0**-24 / 255)
BYTE_WEIGHTS = {
    Encoding.THREE_PACKED: _THREE_WEIGHTS,
    Encoding.THREE_PACKED_REVERSED: _THREE_WEIGHTS,
    Encoding.THREE_PACKED_OLD: (2.0**-32, 2.0**-24, 2.0**-16, 2.0**-8),
    Encoding.CARLA: (1 / (2**24 - 1), 2**8 / (2**24 - 1), 2**16 / (2**24 - 1), 0.0),
}
