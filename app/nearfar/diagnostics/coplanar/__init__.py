"""Find coplanar overlaps from a model's triangles, and decide which of them can be seen.

Read the modules in this order. The first two steps need no OpenGL.

1. `search` finds the pairs of triangles that overlap in one plane. `surfaces` joins triangles into
   flat parts, `bounds` gives each a box, `bvh` pairs the boxes, and `sheets` picks the detail.
2. `groups` gathers the pairs of each two objects, and samples points on them with `polygons`.
   `exposure` decides from where a point can be seen, by the rays of `visibility`.
3. `closeups` aims a camera at each group, and confirms it on the GPU.
4. `detection` runs these steps, and `stacks` keeps its list short. `advice` tries the fixes.

A model may have millions of triangles, so each function takes arrays with a row for each face,
pair or ray. Where a docstring says "pair × corner", those are an array's axes.
"""
