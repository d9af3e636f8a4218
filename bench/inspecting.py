"""Time `nearfar inspect` on a program with many draws, against the program alone."""

import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from bench.timing import seconds
from nearfar.utils.text import count

ROUNDS = 3
PROGRAM = """import sys
sys.path.append({root!r})
from tests.support.user_renderer import *
context = create_context()
target = make_target(context, size=(640, 480))
target.use()
context.enable(moderngl.DEPTH_TEST | moderngl.CULL_FACE)
array = make_array(context, Pass(b=look((0, 30, 40))))
models = [place((k % 50 - 25, 0, 20 - k // 50), (0.5,) * 3) for k in range({draws})]
for frame in range(2):
    target.clear()
    for model in models:
        array.program["c"].write(model.T.astype("f4").tobytes())
        array.render()
    target.read()
"""


def run(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, *arguments], stdout=subprocess.DEVNULL, check=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "main.py")
        for draws in (1, 200, 2000):
            program.write_text(PROGRAM.format(root=str(Path(__file__).parents[1]), draws=draws))
            rounds = [
                (seconds(run, "-m", "nearfar", "inspect", program), seconds(run, program))
                for _ in range(ROUNDS)
            ]
            ratio = median(inspected / alone for inspected, alone in rounds)
            time = median(inspected for inspected, _ in rounds)
            print(f"  {count(draws, 'draw')}: {time:.1f} s, or {ratio:.1f} times the program alone")
