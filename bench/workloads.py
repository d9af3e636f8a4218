"""The benchmark scenes, and the camera path around them."""

import math

import numpy as np
import trimesh

from bench.engines import Workload
from bench.workers import Pose
from nearfar.scene.shapes import grid_faces

NEAR, FAR = 0.05, 1e5
TOUR_SECONDS = 98  # the length of the town's camera path
SMALL, LARGE = 0.02, 0.06  # sides of 2,000 boxes; on the screen, about 3 and 9 pixels


def sphere(subdivisions: int = 6) -> Workload:
    """Return an icosphere of 20 × 4^subdivisions triangles."""
    ball = trimesh.creation.icosphere(subdivisions)
    vertices = np.array(ball.vertices)
    return Workload(vertices, np.array(ball.faces), vertices, np.zeros((1, 3)), NEAR, FAR)


def globe(triangles: int) -> Workload:
    """Return a UV sphere, which can have almost any number of triangles."""
    side = round(math.sqrt(triangles / 2)) + 1
    polar, azimuth = np.mgrid[0 : math.pi : side * 1j, 0 : math.tau : side * 1j].reshape(2, -1)
    ring = np.sin(polar)
    vertices = np.column_stack([ring * np.sin(azimuth), np.cos(polar), ring * np.cos(azimuth)])
    return Workload(vertices, grid_faces(side, side), vertices, np.zeros((1, 3)), NEAR, FAR)


def boxes(count: int = 2000, side: float = LARGE) -> Workload:
    """Return boxes scattered through a cube. Their total screen area does not depend on `count`."""
    box = trimesh.creation.box(np.full(3, side * math.sqrt(2000 / count)))
    vertex_data = np.hstack([box.triangles.reshape(-1, 3), np.repeat(box.face_normals, 3, axis=0)])
    distinct, faces = np.unique(vertex_data, axis=0, return_inverse=True)
    positions = np.random.default_rng(1).uniform(-0.9, 0.9, (count, 3))
    vertices, normals = distinct[:, :3], distinct[:, 3:]
    return Workload(vertices, faces.reshape(-1, 3), normals, positions, NEAR, FAR)


def orbit(frame: int) -> Pose:
    """Return the pose for a frame. No two frames have the same pose."""
    azimuth, elevation = 0.1 + 0.37 * frame, 0.6 * math.sin(1 + 0.23 * frame)
    level = math.cos(elevation)
    eye = 3 * np.array([level * math.sin(azimuth), math.sin(elevation), level * math.cos(azimuth)])
    return eye, np.zeros(3)
