"""Find which matrices a shader multiplies into gl_Position, and in what order, by experiment.

With every matrix set to the identity, the shader gives back its input. Setting one of them to a
random matrix shows whether it counts, and from which side. Setting all of them shows the order.
So neither their names nor their real values matter, and those may be 0 or NaN.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import permutations

import numpy as np
from numpy.random import default_rng  # now, before the program's folder is on the path

from nearfar.geometry.arrays import Floats, Matrix4
from nearfar.inspection.records import Factor

MAX_FACTORS = 6  # each order of them is tried
TOLERANCE = 1e-4  # relative to the largest term of a sum, which the GPU rounds to float32


@dataclass(frozen=True)
class Chain:
    used: Sequence[str]  # the matrices that move the vertices
    order: Sequence[tuple[str, bool]]  # from the left, and if transposed. Empty if it is no product

    def list_factors(self, matrices: Mapping[str, Matrix4]) -> list[Factor]:
        return [
            Factor(name, matrices[name].T if is_transposed else matrices[name])
            for name, is_transposed in self.order
        ]


def reproduces(matrices: Sequence[Matrix4], inputs: Floats, clip: Floats) -> bool:
    product = reduce(np.matmul, matrices, np.eye(4))
    bound = np.abs(inputs) @ reduce(np.matmul, map(np.abs, matrices), np.eye(4)).T
    if inputs.shape != clip.shape:
        return False
    return bool((np.abs(inputs @ product.T - clip) <= TOLERANCE * bound).all())


def find_chain(names: Sequence[str], run: Callable[[dict[str, Floats]], Floats]) -> Chain:
    """`run` returns the clip positions of some vertices, given values for the named uniforms."""
    random = default_rng(0)
    trials: dict[str, Floats] = {name: random.uniform(-1, 1, (4, 4)) for name in names}
    identities: dict[str, Floats] = {name: np.eye(4) for name in names}
    inputs, sides = run(identities), dict[str, bool | None]()
    for name, trial in trials.items():
        clip = run(identities | {name: trial})
        if not reproduces([], inputs, clip):
            fitting = [
                k for k in (False, True) if reproduces([trial.T if k else trial], inputs, clip)
            ]
            sides[name] = fitting[0] if fitting else None
    # One that acts in another way, as in vec3(model * position), counts as part of the input.
    links = [(name, side) for name, side in sides.items() if side is not None]
    if len(links) <= MAX_FACTORS:
        clip = run(identities | {name: trials[name] for name, _ in links})
        for order in permutations(links):
            chain = Chain(list(sides), order)
            if reproduces([one.matrix for one in chain.list_factors(trials)], inputs, clip):
                return chain
    return Chain(list(sides), ())
