"""The only code that calls OpenGL. `pipeline.py` is the place to start reading."""
