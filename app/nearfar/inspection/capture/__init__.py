"""Intercept draw calls, and measure each in its own context, leaving no trace there.

Reading order: libraries.py, recorder.py, measuring.py, probe.py, chain.py, immediate.py.
"""
