"""Grade an exercise. As on the desktop, the student's code runs elsewhere: see runner.py."""

import re
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from nearfar.course.exercises import EXERCISES, scenery
from nearfar.course.exercises.grading import MAX_BYTES, grade_report, load_exercise
from nearfar.course.exercises.page import build_page
from nearfar.course.exercises.process import TIME_LIMIT, build_job, read_report
from nearfar.course.lesson import Lesson
from nearfar.errors import InputError, OpenGLError

COMMENT = re.compile(r"//.*|/\*[\s\S]*?(\*/|$)")
LOOP = re.compile(r"\b(for|while)\b")


def _name_file(name: str) -> Path:
    return Path(name + EXERCISES[name].suffix)


def prepare_job(name: str, source: str) -> tuple[dict[str, object], bytes]:
    if len(source) > MAX_BYTES:
        raise InputError("the code is over 1 MB, which is too large for an exercise.")
    if EXERCISES[name].suffix != ".py" and LOOP.search(COMMENT.sub(" ", source)):
        raise InputError(
            "a page cannot stop a loop that runs on the GPU, so here a shader may have none. "
            "This exercise does not need one."
        )
    return {"seconds": TIME_LIMIT}, build_job(load_exercise(name), _name_file(name), source)


def grade_run(
    name: str, files: Mapping[str, bytes], timed_out: bool
) -> tuple[dict[str, object], Lesson]:
    """Return the verdict, and the page that shows it. `files` are what the runner wrote."""
    with TemporaryDirectory() as folder:
        for file, data in files.items():
            Path(folder, Path(file).name).write_bytes(data)
        report = read_report(Path(folder), load_exercise(name), timed_out)
    try:
        grade = grade_report(name, _name_file(name), report)
        page = build_page(grade)
    except OpenGLError:  # the grader's own context may be lost, so the next grade gets a new one
        scenery.get_renderer.cache_clear()
        raise
    verdict = {
        "passed": grade.passed,
        "verdict": grade.verdict,
        "problems": [problem.message for problem in grade.problems],
        "printed": grade.printed,
    }
    return verdict, page
