"""Explain an image that is blank because of back-face culling."""

from nearfar.scene.scene import Scene
from nearfar.scene.spatial.depth_range import DepthQuery
from nearfar.scene.spatial.planes import visible_range
from nearfar.scene.view import View

ALL_CULLED = (
    "Every face in view points away from the camera, so back-face culling removes it. Add "
    "--no-cull, or look from the other side."
)


def culling_warnings(scene: Scene, view: View) -> list[str]:
    """Return a warning if the camera has faces in view and all of them are culled."""
    culls = any(not mesh.double_sided for mesh in scene.objects) if view.cull is None else view.cull
    if not culls or scene.environment or not view.camera.lens.looks_down_z:
        return []

    def sees_faces(cull: bool | None) -> bool:
        return visible_range(scene, DepthQuery(view.camera, view.aspect, cull)) is not None

    return [ALL_CULLED] if not sees_faces(view.cull) and sees_faces(False) else []
