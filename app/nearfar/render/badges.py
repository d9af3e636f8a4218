"""The words that say how an image was drawn."""

from nearfar.scene.view import View
from nearfar.utils.text import number
from nearfar.utils.theme import ACCENT, TEXT, Z_FIGHTING

Line = tuple[str, str]  # text and colour


def describe_settings(view: View) -> tuple[Line, Line]:
    (near, far), clamped = view.camera.near_far, ", clamped" if view.depth_clamp else ""
    return (
        (f"near {number(near)}, far {number(far)}", ACCENT),
        (f"{view.mapping}, {view.depth_format.label}{clamped}", TEXT),
    )


def describe_z_fighting(fraction: float | None) -> tuple[Line, ...]:
    return () if fraction is None else ((f"{100 * fraction:.2f}% of pixels fight", Z_FIGHTING),)
