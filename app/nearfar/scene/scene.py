"""A scene: meshes, and the cameras that came with them."""

import copy
from collections.abc import Iterable, Mapping
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from nearfar.errors import InputError
from nearfar.geometry.arrays import Floats, Size, bounding_box, box_corners
from nearfar.scene.camera import AUTO, Camera
from nearfar.scene.camera_set import CameraSet
from nearfar.scene.environment import Environment
from nearfar.scene.framing import frame_points, set_pivot, three_quarter_view
from nearfar.scene.merging import merge_meshes, referenced_vertices
from nearfar.scene.mesh import Mesh
from nearfar.scene.revision import Revision
from nearfar.scene.spot import Spot
from nearfar.utils import validation

DEFAULT_SIZE = (1280, 720)
# An outlier lies beyond these quantiles, by more than this share of the longest span between them.
OUTLIER_QUANTILES, OUTLIER_MARGIN = (0.05, 0.95), 0.15

AnyScene = TypeVar("AnyScene", bound="Scene")

_revisions: WeakKeyDictionary["Scene", Revision] = WeakKeyDictionary()
_bounds: WeakKeyDictionary[Revision, Floats] = WeakKeyDictionary()
_trimmed_bounds: WeakKeyDictionary[Revision, Floats] = WeakKeyDictionary()


class Scene:
    """A fixed list of meshes. A renderer uploads it once, and again if a mesh is changed."""

    is_page = False  # a lesson is shown as a page of figures. This is not public API
    camera_set: CameraSet | None = None  # from another file, for the observer. Nor is this

    def __init__(
        self,
        meshes: Iterable[Mesh] | None = None,
        *,
        name: str = "scene",
        objects: Iterable[Mesh] | None = None,
        cameras: Mapping[str, Camera] = {},
        warnings: Iterable[str] = (),
        environment: Environment | None = None,
        spot: Spot | None = None,
    ) -> None:
        """`objects` is another name for `meshes`. The keywords after it are not public API."""
        given = objects if meshes is None else meshes
        if not isinstance(given, Iterable) or (meshes is not None and objects is not None):
            raise InputError("a scene is made from one list of meshes, as in Scene([mesh]).")
        self._objects = tuple(given)
        for mesh in self._objects:
            if not isinstance(mesh, Mesh):
                raise InputError(f"a scene holds nearfar.Mesh objects, not {type(mesh).__name__}.")
        self.name, self.warnings, self.environment = name, tuple(warnings), environment
        self.spot, self._cameras = spot, dict(cameras)

    def __repr__(self) -> str:
        return f"<Scene {self.name!r}: {len(self.objects)} objects>"

    @property
    def objects(self) -> tuple[Mesh, ...]:
        """The meshes, in the order that `frame.ids` counts them."""
        return self._objects

    @property
    def revision(self) -> Revision:
        """The key for caches of this scene. It raises if a mesh was assigned a bad value."""
        if self not in _revisions or not _revisions[self].is_current():
            _revisions[self] = Revision(self.objects)
        return _revisions[self]

    @property
    def cameras(self) -> Mapping[str, Camera]:
        """The cameras that came with it, by name, in the file's order."""
        center = self.bounds.mean(axis=0)
        return {name: set_pivot(camera, center) for name, camera in self._cameras.items()}

    @property
    def bounds(self) -> Floats:
        """`[min, max]` of everything drawn, in world coordinates. All zero for an empty scene."""
        if (revision := self.revision) not in _bounds:
            _bounds[revision] = bounding_box(drawn_points(self))
            _bounds[revision].flags.writeable = False
        return _bounds[revision]

    def default_camera(self, size: Size = DEFAULT_SIZE, time: float = 0.0) -> Camera:
        """Return the tour at `time`, or the file's first camera, or a view of the whole scene."""
        width, height = validation.image_size(size)
        time = validation.finite(time, "time")
        if self.environment:
            return self.environment.tour.camera_at(self.environment.camera, time)
        if self._cameras:
            return next(iter(self.cameras.values()))
        return frame_scene(self, three_quarter_view(Camera(near=AUTO, far=AUTO)), width / height)


def copy_scene(scene: AnyScene) -> AnyScene:
    """Return a shallow copy that shares the scene's caches, such as its buffers on the GPU."""
    other = copy.copy(scene)
    _revisions[other] = scene.revision
    return other


def has_own_camera(scene: Scene) -> bool:
    """Return False if the default camera merely frames the scene."""
    return bool(scene.cameras or scene.environment or scene.is_page)


def reject_lesson(scene: Scene, consequence: str) -> None:
    if scene.is_page:
        raise InputError(f"{scene.name} is a lesson{consequence}.")


def find_camera(scene: Scene, name_or_index: str) -> Camera:
    cameras = scene.cameras
    by_index = {str(index): camera for index, camera in enumerate(cameras.values())}
    if camera := cameras.get(name_or_index) or by_index.get(name_or_index.strip()):
        return camera
    listed = ", ".join(f"{index} ({name!r})" for index, name in enumerate(list(cameras)[:20]))
    remedy = f"choose from {listed}" if cameras else "it has none, so give --eye and --target"
    raise InputError(f"{scene.name} has no camera {name_or_index!r}; {remedy}.")


def drawn_points(scene: Scene) -> Floats:
    """Return the vertices that faces use, in world coordinates, or the origin if there are none."""
    _ = scene.revision  # this validates any edits
    meshes = [mesh for mesh in scene.objects if len(mesh.faces)]
    return referenced_vertices(*merge_meshes(meshes)) if meshes else np.zeros((1, 3))


def get_trimmed_bounds(scene: Scene) -> Floats:
    """Return the bounds without distant outliers, which every reconstructed point cloud has."""
    if (revision := scene.revision) not in _trimmed_bounds:
        low, high = np.quantile(drawn_points(scene), OUTLIER_QUANTILES, axis=0)
        margin = OUTLIER_MARGIN * (high - low).max()
        _trimmed_bounds[revision] = np.clip(scene.bounds, low - margin, high + margin)
    return _trimmed_bounds[revision]


def frame_scene(scene: Scene, camera: Camera, aspect: float) -> Camera:
    """Fit the whole scene in view. For the town, leave out the distant hills."""
    points = box_corners(scene.environment.focus) if scene.environment else drawn_points(scene)
    return frame_points(camera, points, aspect)
