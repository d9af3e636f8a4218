"""The errors that nearfar raises. Each message names a cause and a remedy."""


class NearfarError(Exception):
    """The base of every error that nearfar raises on purpose."""


class InputError(NearfarError, ValueError):
    """An argument or a file is wrong. Commands exit with status 2."""


class OpenGLError(NearfarError):
    """There is no usable OpenGL, or it lacks a feature. Commands exit with status 3."""
