"""From a pinhole camera to OpenGL's projection matrix; far-plane popping.

Based on the CS 488 lecture; the eye looks down -z.
"""

TOPIC_ORDER = ("shape", "pinhole", "matrix", "popping")
