"""A scene with other transforms for some of its objects, as `render(transforms=...)` draws it."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from nearfar.errors import InputError
from nearfar.geometry.arrays import Bools, Floats, Ints, bounding_box
from nearfar.geometry.transforms import compose_trs, is_mirroring, transform_points
from nearfar.scene.merging import merge_meshes, referenced_vertices
from nearfar.scene.mesh import Mesh
from nearfar.scene.revision import Revision
from nearfar.scene.scene import Scene
from nearfar.utils.validation import MAX_MAGNITUDE

EMPTY = Mesh(np.zeros((0, 3)), [])
MAX_SPLITS = 2  # sets of moving objects that are remembered for one scene

_splits: WeakKeyDictionary[Revision, dict[bytes, "SplitScene"]] = WeakKeyDictionary()
_has_faces: WeakKeyDictionary[Revision, Bools] = WeakKeyDictionary()
_names: WeakKeyDictionary[Scene, tuple[list[str], dict[str, list[int]]]] = WeakKeyDictionary()


class SplitScene:
    """The still and the moving objects as two scenes, each uploaded once. Objects keep their ids.

    A moving mesh is centred, which saves float32 digits. If its transform mirrors, so is the mesh,
    so that the matrix that is left keeps the winding order. A slot is a place in `indices`.
    """

    def __init__(self, scene: Scene, indices: Ints, is_mirrored: Bools) -> None:
        still, models, inverses = list(scene.objects), [EMPTY] * len(scene.objects), []
        for index, mirror in zip(indices.tolist(), is_mirrored, strict=True):
            mesh, signs = scene.objects[index], np.array([-1.0 if mirror else 1.0, 1, 1])
            center = bounding_box(referenced_vertices(mesh.vertices, mesh.faces)).mean(axis=0)
            still[index] = EMPTY
            models[index] = mesh.instance(mesh.name, compose_trs(-signs * center, scale=signs))
            inverses.append(compose_trs(center, scale=signs))
        self.indices, self.model_from_centered = indices, np.array(inverses)
        self.still = Scene(still, name=scene.name, environment=scene.environment)
        self.models, self.meshes = Scene(models), [models[index] for index in indices]

    @cached_property
    def geometry(self) -> tuple[Floats, Ints, Ints]:
        """The merged vertices and faces of the centred meshes, and each vertex's slot."""
        counts = [len(mesh.vertices) for mesh in self.meshes]
        return *merge_meshes(self.meshes), np.repeat(np.arange(len(counts)), counts)

    @cached_property
    def extents(self) -> Floats:
        """Half the size of each centred mesh's box."""
        return np.array(
            [np.ptp(referenced_vertices(m.vertices, m.faces), axis=0) / 2 for m in self.meshes]
        )


class MovedScene(Scene):
    """It is made for each frame, so it computes only what that frame asks for."""

    def __init__(self, scene: Scene, split: SplitScene, transforms: Floats) -> None:
        super().__init__((), name=scene.name, environment=scene.environment)
        self._scene, self._transforms, self.split = scene, transforms, split
        self.matrices: Floats = transforms @ split.model_from_centered  # by slot

    @cached_property
    def objects(self) -> tuple[Mesh, ...]:
        meshes = list(self._scene.objects)
        for index, matrix in zip(self.split.indices, self._transforms, strict=True):
            meshes[index] = meshes[index].instance(meshes[index].name, matrix)
        return tuple(meshes)

    @cached_property
    def moved_vertices(self) -> Floats:
        vertices, _, slots = self.split.geometry
        return move_points(self.matrices, slots, vertices)

    @cached_property
    def bounds(self) -> Floats:
        still = self.split.still
        points = referenced_vertices(self.moved_vertices, self.split.geometry[1])
        has_still = any(len(mesh.faces) for mesh in still.objects)
        return bounding_box(np.vstack([points, still.bounds]) if has_still else points)


def move_points(matrices: Floats, slots: Ints, points: Floats) -> Floats:
    """Apply to each point the matrix in its slot."""
    if len(matrices) == 1:
        return transform_points(matrices[0], points)
    chosen = matrices[:, :3].take(slots, axis=0)
    return np.asarray(np.einsum("nij,nj->ni", chosen[..., :3], points) + chosen[..., 3])


def move_objects(scene: Scene, transforms: Mapping[str | int, ArrayLike]) -> Scene:
    """Each matrix replaces the transform of the object at an index, or of all with a name."""
    if not isinstance(transforms, Mapping):
        raise InputError(
            "transforms must be a dict from an object's name or index to a 4×4 matrix."
        )
    if not transforms:
        return scene
    keys: list[Any] = list(transforms)
    objects = scene.objects
    if set(map(type, keys)) == {int} and min(keys) >= 0 and max(keys) < len(objects):
        indices, matrices = np.array(keys), _read_matrices(scene, transforms)  # the quick case
    else:
        names = _index_names(scene)
        found = [_find_objects(scene, names, key) for key in keys]
        indices = np.array([index for group in found for index in group])
        matrices = np.repeat(_read_matrices(scene, transforms), list(map(len, found)), axis=0)
    order = np.argsort(indices)
    if len(twice := indices[order[1:]][np.diff(indices[order]) == 0]):
        name = objects[twice[0]].name
        raise InputError(f"transforms has the object {name!r} by name and by index.")
    if scene.revision not in _has_faces:
        _has_faces[scene.revision] = np.array([len(mesh.faces) > 0 for mesh in objects])
    if not len(order := order[_has_faces[scene.revision][indices[order]]]):
        return scene
    indices, matrices = indices[order], matrices[order]

    is_mirrored, splits = is_mirroring(matrices), _splits.setdefault(scene.revision, {})
    key = indices.tobytes() + is_mirrored.tobytes()
    splits[key] = splits.pop(key) if key in splits else SplitScene(scene, indices, is_mirrored)
    for old in list(splits)[:-MAX_SPLITS]:
        del splits[old]
    return MovedScene(scene, splits[key], matrices)


def _index_names(scene: Scene) -> dict[str, list[int]]:
    """Return the objects with each name. A name can be assigned, so all are read again."""
    names = [mesh.name for mesh in scene.objects]
    if scene not in _names or _names[scene][0] != names:
        indices = defaultdict(list)
        for index, name in enumerate(names):
            indices[name].append(index)
        _names[scene] = names, dict(indices)
    return _names[scene][1]


def _find_objects(scene: Scene, names: dict[str, list[int]], key: object) -> list[int]:
    if isinstance(key, str):
        if key not in names:
            listed = ", ".join(map(repr, list(names)[:8]))
            if len(names) > 8:
                listed += ", ..."
            raise InputError(f"transforms names {key!r}, but the scene's objects are {listed}.")
        return names[key]
    if not isinstance(key, int | np.integer) or isinstance(key, bool):
        raise InputError(
            f"a key of transforms is an object's name or index, not {type(key).__name__}."
        )
    count = len(scene.objects)
    if not 0 <= key < count:
        raise InputError(
            f"transforms has the index {key}, but the scene has {count} objects, from 0."
        )
    return [int(key)]


def _read_matrices(scene: Scene, transforms: Mapping[str | int, ArrayLike]) -> Floats:
    """Check all at once. If that fails, `Mesh` finds and words the cause."""
    try:
        matrices = np.array(list(transforms.values()), dtype=np.float64)
        is_affine = (
            matrices.shape[1:] == (4, 4) and np.abs(matrices[:, 3] - (0, 0, 0, 1)).max() <= 1e-6
        )
        if is_affine and np.abs(matrices).max() <= MAX_MAGNITUDE:
            return matrices
    except (TypeError, ValueError, OverflowError):
        pass
    names = _index_names(scene)
    meshes = [scene.objects[_find_objects(scene, names, key)[0]] for key in transforms]
    pairs = zip(meshes, transforms.values(), strict=True)
    return np.array([mesh.instance(mesh.name, matrix).transform for mesh, matrix in pairs])
