"""Depth precision formulas, which need no OpenGL: conversions, advice and plots."""
