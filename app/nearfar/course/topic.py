"""A topic is the figure of one page. Its words are in assets/course/."""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, Self

from nearfar.course.page import Course, CoursePage
from nearfar.course.parameters import Parameter
from nearfar.render.diagrams.pane import POSE_2D, Pane
from nearfar.scene.camera import Camera
from nearfar.scene.mesh import Mesh
from nearfar.scene.spot import Spot
from nearfar.scene.view import View

# Parameters with these names are stored in the camera, so --near and the N key set them too.
CAMERA_PARAMETERS = ("near", "far", "fov")


class Topic(ABC):
    """A subclass declares its parameters, and draws its panes from them."""

    camera: ClassVar[Camera] = POSE_2D
    animated: ClassVar[str] = ""  # the name of the parameter that changes during playback
    stepped: ClassVar[str] = ""  # the name of the integer parameter that Right and Left change

    # Where it is shown. Only the contents and the reviews depend on that.
    course: Course | None = None
    page: CoursePage | None = None

    name: ClassVar[str]
    parameters: ClassVar[dict[str, Parameter[Any]]] = {}

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):  # NinePointsTopic is named nine-points
            cls.name = re.sub(r"(?<=.)(?=[A-Z])", "-", cls.__name__.removesuffix("Topic")).lower()
        declared = {one.name: one for one in vars(cls).values() if isinstance(one, Parameter)}
        cls.parameters = cls.parameters | declared

    def __init__(self, values: Mapping[str, Any] = {}) -> None:
        self.values = {name: one.default for name, one in self.parameters.items()} | dict(values)

    @classmethod
    def expand(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return these new values and any that they imply, as a preset sets several."""
        return dict(values)

    def list_changes(self, start: "Topic") -> dict[str, Any]:
        """Return the fewest settings that turn `start` into this. Choices come first."""
        choices = {
            name: value
            for name, value in self.values.items()
            if isinstance(value, str) and value != start.values[name]
        }
        implied = start.values | self.expand(choices)
        return choices | {name: one for name, one in self.values.items() if one != implied[name]}

    @property
    def is_2d(self) -> bool:
        """True if the camera pans and zooms the panes instead of orbiting."""
        return self.camera is POSE_2D

    def with_camera(self, camera: Camera) -> Self:
        names = [name for name in CAMERA_PARAMETERS if name in self.parameters]
        return type(self)(self.values | {name: getattr(camera, name) for name in names})

    def meshes(self) -> list[Mesh]:
        """Return the meshes that a `ScenePane` renders."""
        return []

    def spot(self) -> Spot | None:
        """Return the spot light that lights the meshes, or None for a headlight."""
        return None

    @abstractmethod
    def panes(self, view: View) -> list[Pane]: ...
