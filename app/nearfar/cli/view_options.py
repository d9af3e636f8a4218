"""Build a scene and a View from the values of the view options."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from nearfar.cli.progress import load_with_progress
from nearfar.cli.terminal import print_warning
from nearfar.content import catalog
from nearfar.errors import InputError
from nearfar.geometry.arrays import Size, Triple
from nearfar.geometry.depth import DepthFormat, Mapping
from nearfar.geometry.projection import oblique_near_plane
from nearfar.matrices.calibration import check_intrinsics
from nearfar.matrices.layout import Layout, arrange_matrix
from nearfar.matrices.reading import read_matrix
from nearfar.matrices.splitting import convert_projection, read_placement, split_view_projection
from nearfar.matrices.text import PastedMatrix, as_pasted
from nearfar.scene.axes import Axes, Direction
from nearfar.scene.camera import AUTO, Camera, ClipDistance
from nearfar.scene.camera_set import CameraSet
from nearfar.scene.framing import set_pivot, three_quarter_view
from nearfar.scene.intrinsics import Intrinsics
from nearfar.scene.scene import (
    DEFAULT_SIZE,
    Scene,
    copy_scene,
    find_camera,
    frame_scene,
    has_own_camera,
)
from nearfar.scene.spatial.planes import fit_planes, sweep_near
from nearfar.scene.view import Mode, Observer, Quality, Split, View
from nearfar.utils import validation
from nearfar.utils.theme import Theme

NO_SCENE_FOR_AUTO = "auto fits a plane to a scene, and this command has none; give a number."
DEFAULT_SENSOR, MAX_FOCAL_LENGTH = 36.0, 400  # millimetres: 35 mm film, and a long telephoto lens


@dataclass(frozen=True)
class ViewOptions:
    """The view options from the command line. None means that the scene's default applies."""

    scene: str = "town"
    camera: str | None = None
    eye: Triple | None = None
    target: Triple | None = None
    up: Triple | None = None
    view_matrix: PastedMatrix | None = None
    pose: PastedMatrix | None = None
    axes: Axes | None = None
    cameras: CameraSet | None = None
    focal_length: float | None = None
    sensor: float | None = None
    fov: float | None = None
    hfov: float | None = None
    angles: Sequence[float] | None = None
    ortho: float | None = None
    intrinsics: Sequence[float] | None = None
    size: Size | None = None
    near: ClipDistance | None = None
    far: ClipDistance | None = None
    oblique: Sequence[float] | None = None
    projection: PastedMatrix | None = None
    layout: Layout | None = None
    mapping: Mapping | None = None
    depth_format: DepthFormat | None = None
    depth_clamp: bool = False
    cull: bool | None = None
    view: Mode | None = None
    quality: Quality | None = None
    samples: int | None = None
    time: float | None = None
    sweep: bool = False
    split: Split | None = None
    divider: float | None = None
    set: Sequence[tuple[str, str]] = ()
    page: int | None = None
    figure_only: bool = False
    observer: bool = False
    morph: float | None = None
    observer_at: Triple | None = None
    theme: Theme | None = None
    text_scale: float | None = None
    _has_file_size: bool = False  # `size` is that of a camera in a file

    def __post_init__(self) -> None:
        self._check_lens()
        self._check_pose()
        if self.cameras and not self.size:
            object.__setattr__(self, "_has_file_size", True)
            object.__setattr__(
                self, "size", self.cameras.get_lens(self.cameras.find(self.camera)).size
            )
        if self.quality is Quality.HIGH and self.samples == 1:
            raise InputError("--quality high turns MSAA on; leave out --samples 1.")
        if self.intrinsics and not self.size:
            (cx, cy), (width, height) = self.intrinsics[2:], DEFAULT_SIZE
            if max(abs(cx / width - 0.5), abs(cy / height - 0.5)) > 0.15:
                print_warning("cx and cy are far from the image centre; is --size missing?")

    def _check_lens(self) -> None:
        lens = [*self._given("projection", "intrinsics", "angles", "focal_length", "hfov", "fov")]
        lens = [name.replace("_", "-") for name in lens]
        if self.sensor is not None and self.focal_length is None:
            raise InputError("--sensor goes with a focal length; add --focal-length.")
        if len(lens) > 1:
            raise InputError(f"--{lens[0]} fixes the field of view; leave out --{lens[1]}.")
        if self.ortho is not None and (others := [*self._given("projection", "angles", "hfov")]):
            raise InputError(f"--ortho cannot be combined with --{others[0]}.")
        if self.layout and not (self.projection or self.view_matrix or self.pose):
            raise InputError(
                "--layout is the order of a matrix's numbers; add --projection or --pose."
            )
        if self.projection and (planes := [*self._given("near", "far")]):
            raise InputError(f"--projection fixes both planes; leave out --{planes[0]}.")
        if self.sweep and (fixed := [*self._given("projection", "oblique")]):
            raise InputError(f"--{fixed[0]} fixes the near plane; leave out --sweep.")
        if self.oblique and self.split and self.split.mapping:
            raise InputError("--oblique is built for one mapping; leave mapping out of --split.")

    def _check_pose(self) -> None:
        fixing = [*self._given("view_matrix", "pose", "cameras")]
        given = [name.replace("_", "-") for name in (*fixing, *self._given("eye", "target", "up"))]
        if fixing and len(given) > 1:
            raise InputError(f"--{given[0]} fixes the camera's pose; leave out --{given[1]}.")
        if self.axes and self.cameras:
            raise InputError("a file of cameras has its own axes; leave out --axes.")

    @property
    def is_posed(self) -> bool:
        return bool(self._given("eye", "target", "view_matrix", "pose", "cameras"))

    def list_warnings(self) -> list[str]:
        """Return what is doubtful in the calibration, or is left out of it."""
        if self.intrinsics and min(self.intrinsics[:2]) > 0:
            fx, fy, cx, cy = self.intrinsics
            found = check_intrinsics(fx, fy, cx, cy, self.size)
            return [message for _, message in found]
        if self.focal_length and self.focal_length > MAX_FOCAL_LENGTH:
            return ["--focal-length is in millimetres. For pixels, use --intrinsics."]
        if not self.cameras:
            return []
        return self.cameras.list_warnings(is_size_given=not self._has_file_size)

    def open(self) -> tuple[Scene, View]:
        """Load the scene, build its view, and print any warnings."""
        from nearfar.course.lesson import Lesson

        size = validation.image_size(self.size or DEFAULT_SIZE)
        if self.divider is not None and not self.split:
            raise InputError("--divider needs a split screen; add --split, as in --split near=1.")
        if self.sweep and self.near is not None:
            raise InputError("a sweep controls the near plane; leave out --near.")
        scene, time = self._load_scene(), self.time or 0.0
        if scene.is_page and (fixed := [*self._given("projection", "oblique", "cameras")]):
            raise InputError(f"a lesson builds its own matrices; leave out --{fixed[0]}.")
        camera = self.build_camera(scene, size)
        sweeps = self.sweep and not scene.is_page  # a lesson animates itself
        view = View(
            sweep_near(scene, camera, time) if sweeps else camera,
            size,
            mode=self.view or Mode.SHADED,
            split=self.split and replace(self.split, **self._given("divider")),
            observer=self._build_observer(),
            **self._given("mapping", "depth_format", "depth_clamp", "cull", "samples"),
            **self._given("quality", "theme", "text_scale", "figure_only"),
        )
        if self.figure_only and not (scene.is_page or view.observer):
            raise InputError("--figure-only is for a page of a course, or for the observer.")
        if isinstance(scene, Lesson):
            scene, given = scene.advance(time), self._given("near", "far", "fov")
            if twice := given.keys() & dict(self.set).keys():
                raise InputError(f"{min(twice)} is given twice; leave out --set or --{min(twice)}.")
            fitted = replace(view, camera=fit_planes(scene, camera, view.aspect))
            for name in scene.unused_settings(fitted, given):
                print_warning(f"--{name} has no effect on this page.")
        if self.oblique:
            camera = fit_planes(scene, camera, view.aspect, view.cull)
            view = self._apply_oblique(replace(view, camera=camera))
        for warning in (*scene.warnings, *self.list_warnings()):
            print_warning(warning)
        if self.cameras:
            scene = copy_scene(scene)
            scene.camera_set = self.cameras
        return scene, view

    def _load_scene(self) -> Scene:
        if self.page is None:
            return load_with_progress(self.scene, dict(self.set))
        name = "course" if self.scene == "town" else self.scene  # which is the default scene
        return catalog.load_page(name, self.page, dict(self.set))

    def _apply_oblique(self, view: View) -> View:
        if not self.oblique:
            return view
        ndc_range = view.mapping.ndc_range
        return view.with_matrix(oblique_near_plane(view.clip_from_eye, self.oblique, ndc_range))

    def _build_observer(self) -> Observer | None:
        given = self._given("morph")
        given |= zip(("azimuth", "elevation", "zoom"), self.observer_at or (), strict=False)
        return Observer(**given) if self.observer or given else None

    def build_base_view(self) -> View:
        """Return a view with a placeholder camera, which validates the camera options early."""
        size = validation.image_size(self.size or DEFAULT_SIZE)
        camera = replace(Camera(near=AUTO, far=AUTO), **self.camera_overrides(size))
        return View(camera, size, **self._given("mapping", "depth_format", "depth_clamp", "cull"))

    def split_projection(self) -> "ViewOptions":
        """If --projection is a view-projection matrix, return it as a pose and a projection."""
        if not self.projection:
            return self
        arranged, _ = arrange_matrix(self.projection, self.layout)
        reading = read_matrix(arranged)
        if not (reading and reading.has_view):
            return self
        if self.is_posed:
            raise InputError("--projection already includes a view matrix; leave out the pose.")
        keywords = split_view_projection(reading, self.axes is Axes.OPENCV and reading.is_mirrored)
        pose = Camera(**keywords).pose_matrix(Axes.DIRECT3D)
        projection = as_pasted(keywords["projection"] @ Axes.DIRECT3D.flip)
        return replace(
            self,
            projection=projection,
            pose=as_pasted(pose),
            axes=Axes.DIRECT3D,
            layout=Layout.ROWS,
        )

    def build_view_without_scene(self) -> View:
        """Return a view for `trace`. By default the eye is at the origin and looks down -z."""
        if AUTO in (self.near, self.far):
            raise InputError(NO_SCENE_FOR_AUTO)
        if self.camera is not None and not self.cameras:
            raise InputError("--camera picks one from a file; add --cameras.")
        x, y, z = self.eye or (0.0, 0.0, 0.0)
        view, target = self.build_base_view(), self.target or (x, y, z - max(1, 1e-9 * abs(z)))
        placement: dict[str, Any] = {"eye": (x, y, z), "target": target} | self._read_placement()
        camera = Camera(**self.camera_overrides(view.size) | placement)
        return self._apply_oblique(replace(view, camera=camera))

    def _given(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    def camera_overrides(self, size: Size) -> dict[str, Any]:
        overrides = self._read_file_lens(size) | self._given("up", "fov", "ortho", "near", "far")
        if self.focal_length is not None:
            sensor = DEFAULT_SENSOR if self.sensor is None else self.sensor
            overrides["intrinsics"] = Intrinsics.from_focal_length(self.focal_length, sensor, size)
        if self.intrinsics:
            fx, fy, cx, cy = self.intrinsics
            overrides["intrinsics"] = Intrinsics(fx, fy, cx, cy, size)
        if self.angles:
            overrides["intrinsics"] = Intrinsics.from_angles(self.angles, size)
        if self.hfov is not None:
            if not 0 < self.hfov < 180:
                raise InputError(f"hfov is {self.hfov:g}; give an angle between 0 and 180 degrees.")
            tangent = math.tan(math.radians(self.hfov) / 2) * size[1] / size[0]
            overrides["fov"] = 2 * math.degrees(math.atan(tangent))
        if self.projection:
            matrix, _ = arrange_matrix(self.projection, self.layout)
            values = convert_projection(matrix.values, self.axes) if self.axes else matrix.values
            overrides |= {"projection": values, "ortho": None}
        return overrides

    def _read_file_lens(self, size: Size) -> dict[str, Any]:
        """Any lens option replaces the file's lens, but its planes stay."""
        if not self.cameras or self.projection:
            return {}
        lens = self.cameras.get_lens(self.cameras.find(self.camera))
        if self._given("fov", "hfov", "angles", "ortho", "intrinsics", "focal_length"):
            lens = replace(lens, intrinsics=None, ortho=None)
        return lens.resized(size).keywords

    def _read_placement(self) -> dict[str, Any]:
        """Return the camera's pose, if a matrix or a file gives it."""
        if self.cameras:
            return self.cameras.place(self.cameras.find(self.camera))
        if not (pasted := self.view_matrix or self.pose):
            return {}
        direction = Direction.CAMERA_TO_WORLD if self.pose else Direction.WORLD_TO_CAMERA
        usual = arrange_matrix(self.projection, self.layout)[1] if self.projection else Layout.ROWS
        return read_placement(pasted, direction, self.axes or Axes.OPENGL, self.layout, usual)

    def build_camera(self, scene: Scene, size: Size) -> Camera:
        camera = scene.default_camera(size, self.time or 0.0)
        overrides = self.camera_overrides(size)
        if self.camera is not None and not self.cameras:
            camera = find_camera(scene, self.camera)
        # If the projection type changes, refit any stored plane that the new type does not allow.
        if self.ortho is not None and camera.far == math.inf:
            overrides = {"far": AUTO, **overrides}
        if not camera.is_perspective and overrides.keys() & {"fov", "intrinsics"}:
            overrides = {"ortho": None, **({} if camera.near else {"near": AUTO}), **overrides}
        camera = replace(camera, **overrides)
        if overrides and not has_own_camera(scene):
            camera = frame_scene(scene, three_quarter_view(camera), size[0] / size[1])
        if placement := self._read_placement():
            placed = replace(camera, **placement, ortho=overrides.get("ortho", camera.ortho))
            return set_pivot(placed, scene.bounds.mean(axis=0)) if not scene.environment else placed
        return replace(camera, **self._given("eye", "target", "ortho"))
