"""What the numbers mean: conversions and advice. None of it needs OpenGL."""
