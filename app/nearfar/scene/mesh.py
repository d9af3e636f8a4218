"""One object in a scene."""

import copy
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats, Ints
from nearfar.geometry.transforms import transform_points
from nearfar.scene.material import AlphaMode, Material
from nearfar.utils.validation import MAX_MAGNITUDE

DEFAULT_COLOR = (0.80, 0.79, 0.76)
PLAIN, TRANSPARENT = Material(), Material(alpha=AlphaMode.BLEND)
ARRAYS = ("vertices", "faces", "normals", "transform", "color")
# Meshes share these, which is safe because a broadcast array is read-only.
_DEFAULT_COLOR, _IDENTITY = np.broadcast_to(DEFAULT_COLOR, 3), np.broadcast_to(np.eye(4), (4, 4))


class Mesh:
    """Triangles over shared vertices. The arrays are copied, and the copies are read-only.

    `vertices` is N×3, and `faces` is M×3 indices into it, anticlockwise seen from the front. Rows
    of two indices are lines, and rows of one are points. With no `normals`, faces are shaded flat.
    `transform` is the affine 4×4 world_from_model, for column vectors. `color` is sRGB from 0 to 1,
    per mesh or per vertex, and may have an alpha. The back of a face is culled unless it is
    `double_sided`.

    Each attribute may be assigned. Every scene that holds the mesh then shows the change.
    """

    edit_count = 0  # assignments to this mesh that change how it looks
    total_edit_count: ClassVar[int] = 0  # the same, to all meshes

    def __init__(
        self,
        vertices: ArrayLike,
        faces: ArrayLike,
        name: str = "mesh",
        normals: ArrayLike | None = None,
        transform: ArrayLike | None = None,
        double_sided: bool = False,
        *,
        color: ArrayLike = DEFAULT_COLOR,
        material: Material | None = None,
        uv: ArrayLike | None = None,
        quantization_step: float = 0.0,
        path: str = "",
    ) -> None:
        """The keywords after `color` are for the model readers, and are not public API."""
        self.name = str(name)
        self.double_sided = bool(double_sided)
        self.vertices = self._read_floats(vertices, "vertices", (None, 3))
        self.faces = self._read_indices(faces)
        count = len(self.vertices)
        self.normals = (
            None if normals is None else self._read_floats(normals, "normals", (count, 3))
        )
        self.transform = _IDENTITY if transform is None else self._read_transform(transform)
        self.color = _DEFAULT_COLOR if color is DEFAULT_COLOR else self._read_colors(color)
        self.uv = None if uv is None else self._read_floats(uv, "texture coordinates", (count, 2))
        self._material, self.quantization_step = material, quantization_step
        self._path = path

    @property
    def path(self) -> str:
        """Its node's path in the file, as in "car/door". Without a hierarchy, it is the name."""
        return self._path or self.name

    @property
    def material(self) -> Material:
        """Its own material, or else a plain one that is transparent if the colour has alpha."""
        if self._material:
            return self._material
        has_alpha = self.color.shape[-1] == 4 and (self.color[..., 3] < 1).any()
        return TRANSPARENT if has_alpha else PLAIN

    def instance(self, name: str, transform: ArrayLike, path: str = "") -> "Mesh":
        """Return this mesh with another name and transform. The two share their arrays."""
        other = copy.copy(self)
        vars(other).update(name=name, transform=other._read_transform(transform))  # not an edit
        other._path = path or (self._path if name == self.name else "")
        return other

    def validate(self) -> None:
        """Raise what the constructor would, if it were given the present attributes."""
        Mesh(name=self.name, uv=self.uv, **{name: getattr(self, name) for name in ARRAYS})

    def writable_arrays(self) -> list[NDArray[Any]]:
        arrays = (getattr(self, name) for name in ARRAYS)
        return [array for array in arrays if array is not None and array.flags.writeable]

    def __setattr__(self, name: str, value: Any) -> None:
        """Count an edit. It is checked later, since new vertices may need new faces too."""
        if name in self.__dict__ and name in (*ARRAYS, "double_sided"):
            if name in ARRAYS:
                value = self._share_or_copy(name, value)
            self.edit_count += 1
            Mesh.total_edit_count += 1
        super().__setattr__(name, value)

    def _share_or_copy(self, name: str, value: Any) -> NDArray[Any] | None:
        """Share a writable array with the caller. Copy any other, whose base may yet change."""
        if value is None:
            return _IDENTITY if name == "transform" else None
        try:
            array = np.asarray(value)
        except ValueError:
            array = np.array(None)
        if array.dtype.kind not in "fiu":
            raise self._error(f"{name} must be an array of numbers")
        return array if array.flags.writeable else array.copy()

    def __repr__(self) -> str:
        return f"<Mesh {self.name!r}: {len(self.vertices)} vertices, {len(self.faces)} faces>"

    def _error(self, problem: str) -> InputError:
        return InputError(f"mesh {self.name!r}: {problem}.")

    def _read_floats(self, values: ArrayLike, what: str, *shapes: tuple[int | None, ...]) -> Floats:
        """Return a read-only copy that has one of `shapes`, where None stands for any length."""
        try:
            given = values if isinstance(values, np.ndarray) else np.array(values, dtype=np.float64)
            with np.errstate(invalid="ignore"):  # a signalling NaN is reported below
                array = given.astype(np.float64, order="C", subok=False, copy=given is values)
        except (TypeError, ValueError, OverflowError):
            raise self._error(f"{what} must be an array of numbers") from None
        if array.shape not in shapes and (None, *array.shape[1:]) not in shapes:
            wanted = " or ".join("×".join(str(n or "N") for n in shape) for shape in shapes)
            raise self._error(f"{what} must have the shape {wanted}, not {array.shape}")
        try:
            check_numbers(array, what)
        except InputError as error:
            raise self._error(str(error)) from None
        array.flags.writeable = False
        return array

    def _read_indices(self, faces: ArrayLike) -> Ints:
        try:
            array = np.asarray(faces)
        except ValueError:
            raise self._error("faces must all have three vertices; triangulate them") from None
        if array.size == 0:
            array = np.empty((0, 3), dtype=np.int32)
        if array.ndim != 2 or array.shape[1] > 3:
            raise self._error(f"faces must have the shape M×3, not {array.shape}")
        if array.dtype.kind not in "iu":
            raise self._error(f"faces must hold integers, not {array.dtype}")
        indices = _as_int32(array)
        # As an unsigned number a negative index is huge, so one pass finds both errors.
        checked = indices.view(np.uint32) if array.itemsize <= 4 else array.astype(np.uint64)
        if array.size and checked.max() >= len(self.vertices):
            row, column = np.argwhere((array < 0) | (array >= len(self.vertices)))[0]
            raise self._error(
                f"face {row} uses vertex {array[row, column]}, which is out of range: "
                f"there are {len(self.vertices)} vertices, counted from 0"
            )
        indices.flags.writeable = False
        return indices

    def _read_colors(self, color: ArrayLike) -> Floats:
        count = len(self.vertices)
        colors = self._read_floats(color, "color", (3,), (4,), (count, 3), (count, 4))
        if colors.size and not 0 <= colors.min() <= colors.max() <= 1:
            raise self._error("color must run from 0 to 1; divide 8-bit colours by 255")
        return colors

    def _read_transform(self, transform: ArrayLike) -> Floats:
        matrix = self._read_floats(transform, "transform", (4, 4))
        x, y, z, w = matrix[3].tolist()
        if max(abs(x), abs(y), abs(z), abs(w - 1)) > 1e-6:
            raise self._error(
                "the last row of transform must be 0, 0, 0, 1; "
                "transpose a matrix that was made for row vectors"
            )
        return matrix


def _as_int32(rows: Ints) -> Ints:
    """Return an int32 copy. Strided rows, as in a PLY, are much faster to copy as whole rows."""
    if rows.dtype in (np.int32, np.uint32) and rows.strides[1] == 4:
        return rows.view(f"V{4 * rows.shape[1]}").copy().view(np.int32)
    return rows.astype(np.int32, order="C")


def check_numbers(array: Floats, what: str) -> None:
    """Raise if a number is NaN or too large for the GPU, and name its row."""
    # The sum of the squares takes one fast pass, and nearly every array passes it.
    if float(np.vdot(array, array)) <= MAX_MAGNITUDE**2:
        return
    if len(bad := np.argwhere(~(np.abs(array) <= MAX_MAGNITUDE))):
        raise InputError(
            f"{what}[{bad[0, 0]}] holds {str(array[tuple(bad[0])]).replace('nan', 'NaN')}; "
            f"every number must be finite and within ±{MAX_MAGNITUDE:g}"
        )


def usable_normals(normals: Floats | None) -> Floats | None:
    """Return None, for flat shading, if any is NaN, as exporters write for degenerate faces."""
    return normals if normals is not None and np.abs(normals).max(initial=0) < 1e20 else None


def world_vertices(mesh: Mesh) -> Floats:
    return transform_points(mesh.transform, mesh.vertices)
