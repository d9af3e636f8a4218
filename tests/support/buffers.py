"""Ray-traced depth images, and the formulas by which engines store them."""

import numpy as np

NEAR, FAR, FOV = 0.2, 500.0, 55.0
LENS = f"--near {NEAR} --far {FAR} --fov {FOV}"
WIDTH, HEIGHT = 120, 80


def make_rays():
    """Return each pixel's eye-space ray, with z = -1."""
    rows, columns = np.mgrid[:HEIGHT, :WIDTH] + 0.5
    pitch = 2 * np.tan(np.radians(FOV / 2)) / HEIGHT
    return np.dstack(
        [(columns - WIDTH / 2) * pitch, (HEIGHT / 2 - rows) * pitch, -np.ones_like(rows)]
    )


def trace(planes, near=NEAR, ball=True):
    """Return depth for planes n·p = 1 and a ball. Surfaces in front of `near` are clipped."""
    rays = make_rays()
    with np.errstate(divide="ignore", invalid="ignore"):
        hits = [1 / (rays @ normal) for normal in planes]
        if ball:
            center, squares = np.array([1, -0.2, -5]), (rays**2).sum(axis=2)
            along = rays @ center
            hits.append((along - np.sqrt(along**2 - squares * (center @ center - 1))) / squares)
    return np.min([np.where((z >= near) & (z < FAR), z, np.inf) for z in hits], axis=0)


FLOOR = (0, -1 / 1.2, 0)
OUTDOORS = trace([FLOOR])
INDOORS = trace([FLOOR, (0, 0.6, 0), (0.4, 0, 0), (-0.5, 0, 0), (0.02, 0, -0.11)])


def store_standard(z, near=NEAR, far=FAR):
    return np.minimum(far / (far - near) * (1 - near / z), 1)


def split_bytes(integers, count):
    """Return the bytes of each integer, the least significant first."""
    return integers.astype("<u4")[..., None].view(np.uint8)[..., :count]


def pack_three(values):
    """packDepthToRGBA from r167: three whole bytes, and the remaining fraction in alpha."""
    fraction, whole = np.modf(values.astype(np.float32) * 2.0**24)
    colors = np.dstack([split_bytes(whole, 3)[..., ::-1], np.rint(255 * fraction)])
    return np.where(values[..., None] >= 1, 255, colors).astype(np.uint8)


def pack_three_old(values):
    """packDepthToRGBA up to r166, over a white background."""
    parts = np.modf(values.astype(np.float32)[..., None] * 256.0 ** np.array([3, 2, 1, 0]))[0]
    parts[..., 1:] -= parts[..., :3] / 256
    return np.where(values[..., None] >= 1, 255, np.rint(256 * parts)).astype(np.uint8)


ENCODERS = {
    "standard": store_standard,
    "zero-to-one": store_standard,
    "reversed": lambda z: 1 - store_standard(z),
    "log": lambda z: np.minimum(np.log(z / NEAR) / np.log(FAR / NEAR), 1),
    "three-log": lambda z: np.minimum(np.log2(1 + z) / np.log2(FAR + 1), 1),
    "three-packed": lambda z: pack_three(store_standard(z)),
    "three-packed-reversed": lambda z: pack_three(1 - store_standard(z)),
    "three-packed-old": lambda z: pack_three_old(store_standard(z)),
    "carla": lambda z: split_bytes(np.rint(np.minimum(z / 1000, 1) * (2**24 - 1)), 3),
    "linear01": lambda z: np.minimum(z / FAR, 1),
    "linear-near-far": lambda z: np.minimum((z - NEAR) / (FAR - NEAR), 1),
    "linear": lambda z: z,
    "ray-length": lambda z: z * np.linalg.norm(make_rays(), axis=2),
}


def encode(depth, encoding):
    stored = ENCODERS[encoding](depth)
    return stored.astype(np.float32) if stored.ndim == 2 else stored
