"""`./run bench [NAME]...` runs these benchmarks, or all of them."""

import os
import platform
import sys
from importlib import import_module

from nearfar.render.renderer import Renderer

NAMES = (
    "peers",
    "moving",
    "release",
    "pages",
    "site",
    "python_share",
    "accuracy",
    "window",
    "growth",
    "planes",
    "loading",
    "checking",
    "overlaps",
    "public_models",
    "decoding",
    "inspecting",
)


def main(names: list[str]) -> None:
    if unknown := [name for name in names if name not in NAMES]:
        choices = ", ".join(NAMES)
        print(f"There is no benchmark {unknown[0]!r}; choose from {choices}.", file=sys.stderr)
        sys.exit(2)
    with Renderer((1, 1)) as renderer:
        driver = renderer.driver_info
    print(f"{platform.system()}, {os.cpu_count()} cores, {driver.renderer}, {driver.version}")
    for name in names or NAMES:
        print(f"\n{name}\n{'-' * len(name)}", flush=True)
        import_module(f"bench.{name}").main()


if __name__ == "__main__":
    main(sys.argv[1:])
