"""A path of projective maps from eye space to perspective space."""

import numpy as np

from nearfar.geometry.arrays import Matrix4


def handedness(clip_from_eye: Matrix4) -> Matrix4:
    """Return the flip of z that the projection contains. Reversed depth has none."""
    keeps = np.linalg.slogdet(clip_from_eye[2:, 2:])[0] > 0
    return np.diag([1.0, 1.0, 1.0 if keeps else -1.0, 1.0])


def morph(
    start: Matrix4, clip_from_eye: Matrix4, near: float, reach: float, share: float
) -> Matrix4:
    """Blend from `start`, which shifts and scales eye space, to the projection as share goes to 1.

    OpenGL's matrix mirrors space, so on the way to it from the identity the determinant changes
    sign, and at one moment space is flat. Flipping z first leaves every matrix on the way regular.

    Along the way w is in proportion to depth + D, as if the eye stood D further back. Depths
    beyond D are already crowded, so D runs geometrically through those from `reach` to `near`.
    """
    w_at_reach = clip_from_eye[3] @ (0, 0, -reach, 1)
    w_at_near = clip_from_eye[3] @ (0, 0, -near, 1)
    before = (1 - share) * (w_at_near / w_at_reach) ** share
    return np.asarray(
        before * handedness(clip_from_eye) @ start + share * clip_from_eye / w_at_reach
    )
