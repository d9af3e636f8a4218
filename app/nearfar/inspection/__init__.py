"""Record a frame of another program's OpenGL calls, and say why a draw shows nothing.

`capture/` runs inside that program, and fills in the records of `records.py`. `causes/` reads
those, and needs no access to the program. `process.py` runs one in a child process.
"""
