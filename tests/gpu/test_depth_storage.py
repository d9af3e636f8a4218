"""A driver that stores floats, and reports a fixed-point format, as Mesa's radeonsi does."""

import json
from dataclasses import replace

import numpy as np
import pytest

import nearfar
from nearfar.geometry.depth import DepthFormat
from nearfar.gpu.depth_storage import DepthStorage
from nearfar.gpu.raw import RawGL
from tests.support.shapes import SIZE, card, draw, fraction_lost

# Under reversed-Z, the gap is a tenth of a 24-bit step, and 200 steps of a float.
DISTANT_CARDS = {"depth": 100, "gap": 0.06, "near": 0.001, "far": 1000}


def store_floats(monkeypatch, textures=True, renderbuffers=False):
    texture, renderbuffer = RawGL.depth_texture, RawGL.depth_renderbuffer_msaa

    def depth_texture(self, size, kind):
        self.requested = kind
        return texture(self, size, DepthFormat.FLOAT_32 if textures else kind)

    def depth_renderbuffer(self, size, kind, samples):
        return renderbuffer(self, size, DepthFormat.FLOAT_32 if renderbuffers else kind, samples)

    def depth_attachment(self):
        return self.requested.bits, self.requested is DepthFormat.FLOAT_32

    monkeypatch.setattr(RawGL, "depth_texture", depth_texture)
    monkeypatch.setattr(RawGL, "depth_renderbuffer_msaa", depth_renderbuffer)
    monkeypatch.setattr(RawGL, "depth_attachment", depth_attachment)


def test_doctor_reports_what_it_measures_and_not_what_the_driver_says(cli, monkeypatch):
    store_floats(monkeypatch)
    report = json.loads(cli("doctor --json")[1])
    assert report["depth_formats"] == ["16", "24", "32f"]
    assert report["depth_storage"] == {"16": "float", "24": "float", "32f": "float"}
    assert any("24-bit depth buffer, so a shader rounds" in line for line in report["missing"])


def test_mesas_software_drivers_store_what_they_report(cli):
    report = json.loads(cli("doctor --json")[1])
    if "llvmpipe" not in report["renderer"]:
        pytest.skip("the answer is known only for llvmpipe")
    assert report["depth_storage"] == {"16": "fixed", "24": "fixed", "32f": "float"}


def test_reversed_z_does_not_cure_a_24_bit_buffer_that_is_really_a_float(monkeypatch):
    def measure(depth_format):
        with nearfar.Renderer(SIZE, "reversed", depth_format) as renderer:
            return fraction_lost(renderer, **DISTANT_CARDS)

    real = measure(24)
    store_floats(monkeypatch)
    assert measure(24) == pytest.approx(real, abs=0.03)
    assert real > 0.8
    assert measure("32f") == 0
    monkeypatch.setattr(DepthStorage, "choose_defines", lambda *_: [])
    assert measure(24) == 0  # so the imitation does have the fault


@pytest.mark.parametrize("mapping", ["standard", "reversed", "log"])
@pytest.mark.parametrize("bits", [16, 24])
def test_the_buffer_holds_the_steps_of_its_format(monkeypatch, mapping, bits):
    def read_steps():
        with nearfar.Renderer(SIZE, mapping, bits) as renderer:
            frame = draw(renderer, card(3, tilt=1), near=1.5, far=1000)
        return frame.depth_buffer.astype(float) * (2**bits - 1)

    real = read_steps()
    store_floats(monkeypatch)
    steps = read_steps()
    # A float32 holds a step's value to within 2^-24 of itself.
    assert (np.abs(steps - np.rint(steps)) <= steps * 2.0**-24).all()
    assert np.abs(np.rint(steps) - np.rint(real)).max() <= 2  # each driver rounds its own way


def test_msaa_has_the_steps_of_its_format_too(monkeypatch):
    store_floats(monkeypatch, textures=False, renderbuffers=True)
    front, back = card(100, tilt=0.5, color=(1, 0, 0)), card(100.06, 20, 0.5, color=(0, 1, 0))
    with nearfar.Renderer(SIZE, "reversed", 24, samples=4) as renderer:
        color = draw(renderer, front, back, near=0.001).color
    assert (color[50:70, 70:90, 1] > 20).mean() > 0.5


@pytest.mark.usefixtures("clip_control")
def test_check_and_the_fights_view_agree_with_a_real_fixed_point_buffer(town, monkeypatch):
    camera, size = replace(town.default_camera(), near=0.001), (320, 180)
    cards = nearfar.Scene([card(100, tilt=0.5), card(100.06, 20, 0.5, color=(0, 1, 0))])

    def measure():
        with nearfar.Renderer(size, "reversed", 24) as renderer:
            color = renderer.render(town, camera, view="fights").color
        findings = nearfar.check(cards, nearfar.Camera(near=0.001), size=size, mapping="reversed")
        return color, [(finding.kind, finding.pixels) for finding in findings]

    color, findings = measure()
    store_floats(monkeypatch)
    imitated_color, imitated_findings = measure()
    assert (imitated_color != color).any(axis=2).mean() < 0.002
    assert imitated_findings == findings != []
