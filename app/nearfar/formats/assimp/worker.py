"""Run Assimp on one file, and save the result as plain Python values.

This script runs in its own process, because a damaged file can crash or hang Assimp.
It imports neither nearfar nor numpy, so that it starts quickly.

    python worker.py MODEL RESULT SECONDS BYTES
"""

import codecs
import pickle
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any


def limit_resources(seconds: int, memory: int) -> None:
    """Limit CPU time and memory where possible, and turn off core dumps and crash dialogs."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetErrorMode(2)  # SEM_NOGPFAULTERRORBOX
    else:
        import resource

        limits = {resource.RLIMIT_CORE: 0, resource.RLIMIT_CPU: seconds, resource.RLIMIT_AS: memory}
        for kind, limit in limits.items():
            with suppress(ValueError, OSError):
                resource.setrlimit(kind, (limit, limit))


def describe_mesh(mesh: Any) -> dict[str, Any]:
    return {
        "name": mesh.name,
        "material": mesh.material_index,
        "count": mesh.num_vertices,
        "vertices": bytes(mesh.vertices or b""),
        "indices": bytes(mesh.indices or b""),
        "normals": bytes(mesh.normals or b""),
        "colors": bytes(mesh.colors[0]) if mesh.colors else b"",
        "uv_sets": [bytes(uv) for uv in mesh.texcoords or []],
        "bones": [
            (bone.name, bone.offset_matrix, bytes(bone.weight_vertex_ids), bytes(bone.weights))
            for bone in getattr(mesh, "bones", [])  # from assimp-py 1.2
            if bone.num_weights
        ],
    }


def describe_nodes(root: Any) -> list[tuple[int, str, Any, list[int]]]:
    """Return each node's parent, name, matrix and meshes, with parents first."""
    nodes: list[tuple[int, str, Any, list[int]]] = []
    stack = [(-1, root)]
    while stack:
        parent, node = stack.pop()
        stack += [(len(nodes), child) for child in reversed(node.children)]
        nodes.append((parent, node.name, node.transformation, list(node.mesh_indices)))
    return nodes


def import_model(path: str) -> dict[str, Any]:
    import assimp_py

    # assimp-py decodes names as strict UTF-8, and would fail on those in a legacy code page.
    codecs.register_error("strict", codecs.lookup_error("surrogateescape"))
    # No step that joins or scales vertices is used: each can move or drop some.
    steps = assimp_py.Process_Triangulate | assimp_py.Process_TransformUVCoords
    try:
        scene = assimp_py.import_file(path, steps)
    except (RuntimeError, ValueError) as error:
        return {"error": str(error)}
    finally:
        codecs.register_error("strict", codecs.strict_errors)
    return {
        "meshes": [describe_mesh(mesh) for mesh in scene.meshes],
        "materials": scene.materials,
        "is_old": not hasattr(scene, "animations"),  # assimp-py 1.1, with Assimp 5
        "nodes": describe_nodes(scene.root_node),
    }


if __name__ == "__main__":
    model, result, seconds, memory = sys.argv[1:]
    limit_resources(int(seconds), int(memory))
    imported = import_model(model)  # first, so that a crash leaves no result
    with Path(result).open("wb") as file:
        pickle.dump(imported, file)
