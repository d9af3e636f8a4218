"""The mathematics: numpy and pyrr only, in float64, with no OpenGL and no files.

Vectors are columns. Eye space is right-handed and looks down -z, so the *depth* of a point is -z.
Matrices are named destination-from-source: `clip_from_eye @ eye_from_world @ point`.
"""
