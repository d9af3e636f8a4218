"""Read the values that the GPU stores in the depth buffer, for each mesh of a scene alone."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from nearfar.geometry.arrays import Size
from nearfar.gpu.render_target import Output
from nearfar.gpu.scene_renderer import SceneRenderer
from nearfar.render.diagrams.readback import DepthReadback
from nearfar.scene.mesh import Mesh
from nearfar.scene.revision import Revision
from nearfar.scene.scene import Scene
from nearfar.scene.view import View

_isolated: WeakKeyDictionary[Revision, list[Scene]] = WeakKeyDictionary()


def read_depths(renderer: SceneRenderer, scene: Scene, view: View, size: Size) -> DepthReadback:
    view, scenes = replace(view, size=size), _isolate_meshes(scene)
    targets = [renderer.get_target(view, f"readback {index}") for index in range(len(scenes))]
    for alone, target in zip(scenes, targets, strict=True):
        renderer.render(alone, view, target, [Output.IDS], samples=1)
    values = np.empty((len(scenes), *size[::-1]))
    for layer, target in zip(values, targets, strict=True):
        layer[:] = target.read(Output.DEPTH_BUFFER)
        layer[target.read(Output.IDS) < 0] = np.nan
    return DepthReadback(view, values)


def _isolate_meshes(scene: Scene) -> list[Scene]:
    """Return, for each mesh, a scene that shows only it."""
    if (revision := scene.revision) not in _isolated:
        _isolated[revision] = [
            Scene([one if one is mesh else _collapse(one) for one in scene.objects])
            for mesh in scene.objects
        ]
    return _isolated[revision]


def _collapse(mesh: Mesh) -> Mesh:
    """Return a mesh with the same bounds, whose faces have no area.

    Removing the mesh would move the scene's origin, and change how other positions are rounded.
    """
    faces = np.repeat(mesh.faces.reshape(-1, 1), 3, axis=1)
    return Mesh(mesh.vertices, faces, transform=mesh.transform)
