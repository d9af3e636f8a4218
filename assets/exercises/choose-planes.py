"""Exercise: choosing near and far.

Write choose_planes(points, fov_y, aspect), which picks the two planes for a scene. The grader draws
ten scenes with your planes and a 24-bit depth buffer. Some are tiny, and some are huge. You pass if
nothing in view is clipped, and nothing z-fights.

    points   a numpy array with a row [x, y, z] for each corner of each thing, in eye space.
             The camera looks down -z, so a point's depth is -z.
    fov_y    the field of view from the bottom edge to the top edge, in radians
    aspect   the picture's width divided by its height

Return two depths, near and far, with 0 < near < far. Many answers are right.

Each scene has posters just in front of distant boards. To keep them apart, the depth steps there
must be small. Which plane decides that, and how far can you move it?

Some things are behind the eye, or outside the sides of the frustum, and those do not count. Each
thing is wholly in view or wholly out of it, so you need only test its corners.

`for x, y, z in points:` visits each point, and min() and max() take a list of numbers.

{footer}
"""


def choose_planes(points, fov_y, aspect):
    # These are the planes that many programs start with. Work out better ones from the points.
    near, far = 0.1, 1000
    return near, far
