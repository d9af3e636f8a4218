"""Affine and perspective-correct interpolation of textures and depth.

Based on Bloomenthal and Rokne, and Blinn.
"""

TOPIC_ORDER = ("floor", "depth")
