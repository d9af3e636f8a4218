"""Decode the depth buffers of other engines, and diagnose a wrong decoding."""
