"""Count what a scene graph expands to, before Assimp copies a node for each path to it."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

from nearfar.errors import InputError
from nearfar.formats.limits import check_counts, invalid_error

MAX_NODE_COPIES = 1_000_000  # Assimp needs about 2 KB for each
MAX_COUNTED = 10**15  # nested instances multiply, so a count could have thousands of digits


@dataclass
class GraphNode:
    triangles: int = 0  # its own; a lower bound is enough
    children: list[Hashable] = field(default_factory=list)  # a child may have other parents too
    is_hidden: bool = False


def check_instancing(graph: Mapping[Hashable, GraphNode], root: Hashable) -> None:
    """Reject a graph that expands to too many triangles or nodes. Unknown children are skipped."""
    triangles: dict[Hashable, int] = {}
    nodes: dict[Hashable, int] = {}
    for key, children in _sort_children_first(graph, root):
        total = graph[key].triangles + sum(triangles[child] for child in children)
        triangles[key] = 0 if graph[key].is_hidden else min(total, MAX_COUNTED)
        nodes[key] = min(1 + sum(nodes[child] for child in children), MAX_COUNTED)
    check_counts(triangles[root])
    if nodes[root] - len(nodes) > MAX_NODE_COPIES:
        raise InputError(
            f"its instances expand to at least {nodes[root]:,} nodes, and the limit is "
            f"{MAX_NODE_COPIES / 1e6:g} million; join some of them, or export a part"
        )


def _sort_children_first(
    graph: Mapping[Hashable, GraphNode], root: Hashable
) -> list[tuple[Hashable, list[Hashable]]]:
    """Return the nodes that can be reached from the root, each with its children."""
    reached: dict[Hashable, list[Hashable]] = {}
    stack = [root]
    while stack:
        if (key := stack.pop()) not in reached:
            reached[key] = [child for child in graph[key].children if child in graph]
            stack += reached[key]
    try:
        return [(key, reached[key]) for key in TopologicalSorter(reached).static_order()]
    except CycleError:
        raise invalid_error("a node contains itself, which Assimp cannot read") from None
