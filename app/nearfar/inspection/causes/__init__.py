"""Name what is wrong with a recorded frame. Each module but `faults.py` covers one stage.

A right program has shadow passes, sky boxes, overlays and objects out of view. So what may be
meant is only a note, unless it leaves nothing of the 3D scene on screen.
"""
