"""Random scenes with or without a planted defect, at any scale and rotation, in any format.

Each is a wall with objects on and around it, seen from about 500 units. The expected findings
follow from how the scene was built, and from the formula for the depth buffer's step.
"""

import struct
from dataclasses import dataclass

import numpy as np

import nearfar
from nearfar.geometry.transforms import compose_trs, rotation
from nearfar.scene.shapes import grid_faces
from tests.support.models import Gltf
from tests.support.shapes import cube

FINDING_KINDS = ("precision", "coplanar", "near-clip", "far-clip", "far-from-origin")
FORMATS = ("arrays", "glb", "obj", "stl", "ply")
SIZE = (400, 300)


@dataclass
class Trial:
    scene: nearfar.Scene
    camera: nearfar.Camera
    expected: list[tuple[str, set[str] | None]]  # kinds, and names if the format keeps them


def sheet(name, center, half, cells=1, axes=None, flip=False):
    x, y = np.meshgrid(*[np.linspace(-1, 1, cells + 1)] * 2)
    points = np.stack([x.ravel() * half[0], y.ravel() * half[1], 0 * x.ravel()], axis=-1)
    points = (points if axes is None else points @ axes.T) + center
    faces = grid_faces(cells + 1, cells + 1)
    if flip:  # reverse the winding, and split along the other diagonals
        points = points.reshape(cells + 1, -1, 3)[:, ::-1].reshape(-1, 3)
    return nearfar.Mesh(points, faces, name)


def make_decoys(random):
    """Return objects that look as if they would z-fight, but do not."""
    shallow = rotation((0, 1, 0), np.radians(random.uniform(0.7, 4)))
    cells = int(random.integers(1, 12))
    return [
        sheet("tile a", (-200, 150, 0), (40, 30), 2),
        sheet("tile b", (-120, 150, 0), (40, 30), 3),
        sheet("level", (0, 150, 0), (50, 30), cells),
        sheet("crossing", (0, 150, 0), (45, 25), 13 - cells, shallow),
        sheet("sail", (150, 150, 0), (40, 30), 2),
        sheet("sail", (150, 150, 0), (40, 30), 2, flip=True),
        cube((-90, -40, 15), 15, name="box on the wall"),
        cube((-60, -40, 10), 10, name="box beside it"),
        sheet("fin", (90, -50, 0), (25, 25), 1, rotation((0, 1, 0), 1.0)),
    ]


def make_trial(seed, defect, kind, planted, folder):
    random = np.random.default_rng([seed, FINDING_KINDS.index(defect)])
    near, far, gap = 20.0, 2000.0, random.uniform(0.03, 0.1)
    offset, scale = np.zeros(3), 10 ** random.uniform(-4, 4)
    if planted and defect == "precision":  # the gap is from a fifth of a step to nearly one
        near = 500**2 / 2**24 / gap * random.uniform(0.2, 0.8)
    if planted and defect == "coplanar":
        gap = 0.0
    if planted and defect == "near-clip":
        near = 500
    if planted and defect == "far-clip":
        far = 505
    if defect == "far-from-origin":
        offset = scale * random.normal(size=3) * (3e7 if planted else 1e3)

    spin = rotation((0, 0, 1), random.uniform(0, 3))
    poster = sheet(
        "poster", (20, 10, gap), random.uniform(8, 40, 2), int(random.integers(1, 5)), spin
    )
    meshes = [
        sheet("wall", (0, 0, 0), (150, 100), int(random.integers(1, 6))),
        poster,
        *make_decoys(random),
    ]
    axes = rotation(random.normal(size=3), random.uniform(0, 3)) if seed % 3 else np.eye(3)
    matrix = compose_trs(offset, axes, scale)
    meshes = [nearfar.Mesh(m.vertices, m.faces, m.name, None, matrix) for m in meshes]
    meshes = [meshes[k] for k in random.permutation(len(meshes))]

    direction = np.append(random.uniform(-0.5, 0.5, 2), 1)
    eye, target = (
        matrix @ (*point, 1) for point in (500 * direction / np.linalg.norm(direction), (0, 0, 0))
    )
    camera = nearfar.Camera(eye[:3], target[:3], up=axes[:, 1], near=near * scale, far=far * scale)
    named = defect in ("precision", "coplanar") and kind in ("arrays", "glb", "obj")
    expected = [(defect, {"poster", "wall"} if named else None)] * planted
    return Trial(save_and_load(meshes, kind, folder, exact=offset.any()), camera, expected)


def save_and_load(meshes, kind, folder, exact):
    """Save and reload the meshes. With `exact`, use only encodings that keep float64 positions."""
    if kind == "arrays" or (exact and kind == "stl"):
        return nearfar.Scene(meshes)
    world = [m.vertices @ m.transform[:3, :3].T + m.transform[:3, 3] for m in meshes]
    starts = np.cumsum([0, *map(len, world)])
    faces = [m.faces + start for m, start in zip(meshes, starts, strict=False)]
    points, path = np.vstack(world), folder / f"planted.{kind}"
    if kind == "glb":
        gltf = Gltf()
        gltf.json |= {"meshes": [], "nodes": [], "scenes": [{"nodes": list(range(len(meshes)))}]}
        for index, mesh in enumerate(meshes):
            rows = np.float32(mesh.vertices), np.uint16(mesh.faces).reshape(-1, 1)
            positions, indices = map(gltf.accessor, rows)
            primitive = {"attributes": {"POSITION": positions}, "indices": indices}
            gltf.json["meshes"].append({"primitives": [primitive]})
            matrix = mesh.transform.T.ravel().tolist()
            gltf.json["nodes"].append({"mesh": index, "name": mesh.name, "matrix": matrix})
        path.write_bytes(gltf.glb())
    elif kind == "obj":
        digits = ".17g" if exact else ".7g"
        lines = [f"v {x:{digits}} {y:{digits}} {z:{digits}}" for x, y, z in points]
        for mesh, part in zip(meshes, faces, strict=True):
            lines += [f"g {mesh.name}", *(f"f {a} {b} {c}" for a, b, c in part + 1)]
        path.write_text("\n".join(lines))
    elif kind == "stl":
        records = [struct.pack("<12x9f2x", *t.ravel()) for t in points[np.vstack(faces)]]
        path.write_bytes(struct.pack("<80xI", len(records)) + b"".join(records))
    else:
        number, triangles = "double" if exact else "float", np.vstack(faces)
        header = (
            f"ply\nformat binary_little_endian 1.0\nelement vertex {len(points)}\n"
            + "".join(f"property {number} {axis}\n" for axis in "xyz")
            + f"element face {len(triangles)}\nproperty list uchar int vertex_indices\nend_header\n"
        )
        rows = b"".join(struct.pack("<B3i", 3, *face) for face in triangles)
        vertices = points.astype("<f8" if exact else "<f4").tobytes()
        path.write_bytes(header.encode() + vertices + rows)
    return nearfar.load(path)


def score_findings(found, expected):
    """Return the planted defects that were missed, and the false positives."""

    def matches(finding, kind, names):
        return finding.kind == kind and names in (None, set(finding.objects))

    missed = [one for one in expected if not any(matches(finding, *one) for finding in found)]
    return missed, [f for f in found if not any(matches(f, *one) for one in expected)]
