import numpy as np
import pytest

from nearfar.course.exercises import grading, worker
from nearfar.course.exercises.process import WorkerReport, run_worker


@pytest.fixture
def grade(tmp_path, monkeypatch):
    """Grades some source. Python answers run in this process, which is quicker."""

    def run_here(exercise, path, source):
        if source.startswith("#version"):
            return run_worker(exercise, path, source)
        names = {}
        exec(compile(source, worker.FILE_NAME, "exec"), names)
        with np.errstate(all="ignore"):
            cases = (*exercise.cases, *exercise.shown)
            calls = [worker.call(names[case.function], case.arguments) for case in cases]
        settings = {name: worker.encode_setting(names.get(name)) for name in exercise.setting_names}
        return WorkerReport({}, calls, "", {}, settings)

    def grade_source(name, source):
        (tmp_path / "answer").write_text(source, "utf-8")
        return grading.grade_file(name, tmp_path / "answer")

    monkeypatch.setattr(grading, "run_worker", run_here)
    return grade_source
