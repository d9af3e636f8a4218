"""Decals and polygon offset; projected textures, shadow maps and shadow acne."""

TOPIC_ORDER = ("decal", "offset", "projector", "shadow-map", "acne", "light-near")
