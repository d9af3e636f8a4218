"""Bound each face by a box in six dimensions: three for where it is, and three for its plane.

Two faces can be coplanar only if both parts of their boxes overlap. Plain bounding boxes would pair
every face with all of its neighbours on a curved surface.
"""

import numpy as np

from nearfar.diagnostics.coplanar.surfaces import Surfaces
from nearfar.diagnostics.faces import Faces
from nearfar.diagnostics.pairs import EXPORT_ERROR, MAX_DISTANCE_IN_SIZES
from nearfar.geometry.arrays import Floats, Ints

MIN_TILT = 3e-4  # radians by which any two faces in one plane may differ
# A plane is described by its point nearest to this one, given in diagonals of the model from its
# centre. All planes through the point would look alike, so it avoids the model's axes and corners.
REFERENCE_POINT = np.array([[0.31], [0.47], [0.59]])


def bound_positions(faces: Faces, ids: Ints) -> tuple[Floats, Floats]:
    """Return the low and high corner of each face, as xyz × face, relative to `faces.center`."""
    triangles = (faces.vertices - faces.center).T.take(faces.indices[ids].T, axis=1)
    return triangles.min(axis=1), triangles.max(axis=1)


def add_plane_bounds(
    faces: Faces, surfaces: Surfaces, ids: Ints, low: Floats, high: Floats
) -> tuple[Floats, Floats]:
    """Return the boxes with all six axes, widened by what rounding may have done to each face."""
    sizes = np.linalg.norm(high - low, axis=0)
    errors = np.linalg.norm(sum(faces.position_error(ids)), axis=1)
    errors += EXPORT_ERROR * np.minimum(faces.magnitudes(ids), MAX_DISTANCE_IN_SIZES * sizes)
    # Moving two vertices in opposite directions tilts a face by 2 × error / its least height.
    least_heights = surfaces.face_areas[ids] / sizes  # a lower bound
    tilts = np.minimum(MIN_TILT + 2 * errors / least_heights, 1)

    normals = surfaces.normals[ids].T
    first_vertices = (faces.vertices[faces.indices[ids, 0]] - faces.center).T
    offsets = first_vertices - faces.diagonal * REFERENCE_POINT
    nearest = normals * np.sum(normals * offsets, axis=0)
    # A tilt moves the nearest point twice: it turns the normal, and changes the plane's distance.
    radii = 2 * (tilts * np.linalg.norm(offsets, axis=0) + errors)
    return np.vstack([low - errors, nearest - radii]), np.vstack([high + errors, nearest + radii])
