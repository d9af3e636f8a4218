"""Recognise levels of detail and colliders, which game engines tell by their names."""

import re

LEVEL_OF_DETAIL = re.compile(r"(?:LOD|Lod|(?<![A-Za-z])lod)[ _.-]?\d|(?i:(?:high|low)[ _-]?poly)")
WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")  # also splits BoxCollider
COLLIDER_WORDS = {
    "ubx", "ucp", "ucx", "usp", "mcdcx",  # Unreal's prefixes
    "col", "colonly", "convcol", "convcolonly", "navmesh", "noimp", "occ", "occonly",  # Godot's
    "coll", "collider", "colliders", "collision", "collisions", "hitbox", "occluder", "trigger",
}  # fmt: skip


def find_level_of_detail(path: str) -> str:
    """Return the path of the node that makes this object a level of detail, or "" if none does."""
    ends = [match.end() for match in LEVEL_OF_DETAIL.finditer(path)]
    return path[: ends[-1]] + path[ends[-1] :].partition("/")[0] if ends else ""


def is_collider(path: str) -> bool:
    """Return True if an engine would hide this object, or build a collision shape from it."""
    return any(word.lower() in COLLIDER_WORDS for word in WORD.findall(path))
