"""Exercise: reversed-Z.

Reversed-Z takes three changes to a program, and you make all three here. The grader provides a
float depth buffer and clip control, with which z/w runs from 0 to 1 and is stored unchanged.

1. Write reversed_z(fov_y, aspect, near, far), which returns the projection matrix.

    fov_y       the field of view from the bottom edge to the top edge, in radians
    aspect      the picture's width divided by its height
    near, far   the distances to the two planes, with 0 < near < far

Return a 4x4 matrix, as a numpy array or a list of four rows. It multiplies column vectors, and the
camera looks down -z. x, y and w are as in the usual perspective matrix, but:

    z/w is 1 on the near plane, and 0 on the far plane

far may be math.inf. Then return the limit that the matrix approaches as far grows.

2. Set CLEAR_DEPTH, the value that fills the depth buffer before anything is drawn.

3. Set COMPARISON to "<", "<=", ">" or ">=". A surface is drawn at a pixel if
   `its value COMPARISON the stored value` is true.

{footer}
"""

import numpy as np

# These two suit the usual matrix.
CLEAR_DEPTH = 1.0
COMPARISON = "<"


def reversed_z(fov_y, aspect, near, far):
    matrix = np.zeros((4, 4))
    # Fill in the matrix here. Two known values fix the two unknown entries of the third row.
    return matrix
