"""Find the overlaps where a cut could show as a hole, because the winner does not always cover it.

The verification draws everything together, so it cannot find these.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from nearfar.diagnostics.faces import Faces
from nearfar.diagnostics.grouping import number_rows
from nearfar.diagnostics.opacity import find_opaque_faces
from nearfar.formats.editing import ModelEditor
from nearfar.geometry.arrays import Bools, Ints
from nearfar.repair.roles import find_level_of_detail, is_collider


def list_hazards(
    editor: ModelEditor, faces: Faces, winners: Ints, losers: Ints
) -> Iterator[tuple[str, Bools]]:
    """Yield each reason not to cut, with the pairs of faces that it applies to."""
    states, meshes = editor.states, editor.scene.objects
    both = faces.locate(np.array([winners, losers]))[0]  # as indices of objects

    def differ(values: Sequence[object]) -> Bools:
        numbers = {value: number for number, value in enumerate(set(values))}
        winner, loser = np.array([numbers[value] for value in values])[both]
        return np.asarray(winner != loser)

    colliders = np.array([is_collider(mesh.path) for mesh in meshes])
    yield "a part is a collider", colliders[both[0]] | colliders[both[1]]
    yield "a part is a level of detail", differ([find_level_of_detail(m.path) for m in meshes])
    unsafe, locked = np.array([(state.unsafe, state.locked) for state in states]).T
    for reason in sorted(set(unsafe[both.ravel()]) - {""}):
        yield f"a part is {reason}", (unsafe == reason)[both].any(axis=0)
    yield "a part is animated, or can be hidden", differ([state.mover for state in states])

    pairs = number_rows(*both)
    firsts = both[:, np.unique(pairs, return_index=True)[1]].T.tolist()
    is_uncovered = [not states[loser].scenes <= states[winner].scenes for winner, loser in firsts]
    yield "another scene shows one part without the other", np.array(is_uncovered, bool)[pairs]

    is_opaque = faces.is_opaque
    if editor.may_use_texture_alpha:
        is_opaque = find_opaque_faces([meshes[k] for k in faces.order], always_blend=True)
    yield "a part is transparent", ~(is_opaque[winners] & is_opaque[losers])
    for reason in sorted(set(locked[both[1]]) - {""}):
        yield f"a part is {reason}", (locked == reason)[both[1]]
