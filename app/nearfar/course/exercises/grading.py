"""Grade a student's file: run it, compare its answers, and name its mistakes."""

from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from statistics import fmean

import numpy as np

from nearfar.course.exercises.diagnosis import find_mistakes, list_hints, list_wrong
from nearfar.course.exercises.exercise import NOTHING, Answered, Attempt, Case, Exercise
from nearfar.course.exercises.process import WorkerReport, run_worker
from nearfar.course.exercises.scoring import BEST_FAILING_SCORE, multiply_credits, score_function
from nearfar.course.exercises.worker import Record
from nearfar.errors import InputError
from nearfar.formats.source import ModelFile
from nearfar.geometry.arrays import Floats, Pixels
from nearfar.utils.text import printable

MAX_BYTES, MAX_MESSAGE = 1_000_000, 240
NOT_GRADED = "not-graded"


@dataclass(frozen=True)
class GradeProblem:
    kind: str
    message: str
    line: int | None = None  # in the student's file


@dataclass(frozen=True)
class Grade:
    name: str
    path: Path
    exercise: Exercise
    problems: list[GradeProblem]
    cases_passed: int
    score: float  # from 0 to 1
    attempt: Attempt
    pictures: dict[str, Pixels]  # what a shader drew: "yours" and "right"
    printed: str

    @property
    def passed(self) -> bool:
        return not self.problems

    @property
    def cases(self) -> int:
        """The number of cases. Each setting counts as one."""
        return len(self.exercise.cases) + len(self.exercise.setting_names)

    @property
    def was_graded(self) -> bool:
        return all(problem.kind != NOT_GRADED for problem in self.problems)

    @property
    def verdict(self) -> str:
        if self.passed:
            return f"Passed: all {self.cases} cases are right."
        return f"Not yet: {self.cases_passed} of {self.cases} cases are right."


def load_exercise(name: str) -> Exercise:
    exercise: Exercise = import_module(f"{__package__}.{name.replace('-', '_')}").EXERCISE
    return exercise


def read_source(path: Path) -> str:
    """Return the text of a file, however an editor saved it."""
    try:
        if not path.is_file():
            reason = "it is not a file" if path.exists() else "there is no such file"
        elif path.stat().st_size > MAX_BYTES:
            reason = "it is over 1 MB, which is too large for an exercise"
        else:
            return ModelFile(path, path.read_bytes()).text()
    except OSError as error:
        reason = str(error.strerror)
    except InputError:
        reason = "its text is damaged; save it again as UTF-8"
    raise InputError(f"cannot read {path}: {reason}.")


def grade_file(name: str, path: Path) -> Grade:
    """Run the file's code, in a child process, and return its grade."""
    exercise = load_exercise(name)
    return grade_report(name, path, run_worker(exercise, path, read_source(path)))


def grade_report(name: str, path: Path, report: WorkerReport) -> Grade:
    exercise = load_exercise(name)
    with np.errstate(all="ignore"):  # answers may be huge, and mistakes may divide by zero
        attempt, failures = _read_attempt(exercise, report)
        hints, score = _judge_functions(exercise, attempt.answered)
    problems, passed = failures[:1] + hints, len(attempt.answered) - len(attempt.wrong)
    if attempt.settings:
        mistakes = exercise.check_settings(attempt.settings)
        problems += [GradeProblem(mistake.kind, mistake.message) for mistake in mistakes]
        passed += len(attempt.settings) - len(mistakes)
        score *= multiply_credits(mistakes)
    score = round(min(score, BEST_FAILING_SCORE), 2) if problems else 1.0
    return Grade(
        name, path, exercise, problems, passed, score, attempt, report.pictures, report.printed
    )


def grade_hand_in(name: str, path: Path) -> Grade:
    """Like `grade_file`, but a file that cannot be read gets a grade too, which says why."""
    try:
        return grade_file(name, path)
    except InputError as error:
        problem = GradeProblem(NOT_GRADED, f"Not graded: {error}")
        return Grade(
            name, path, load_exercise(name), [problem], 0, 0.0, Attempt([], [], [], {}), {}, ""
        )


def _read_attempt(exercise: Exercise, report: WorkerReport) -> tuple[Attempt, list[GradeProblem]]:
    """Return the answers, and a problem for each call that gave none."""
    records = [] if report.loading else report.calls
    failures = [_make_problem(report.loading)] if report.loading else []
    answered: Answered = []
    shown = [np.full(exercise.shape, np.nan) for _ in exercise.shown]
    for index, (case, record) in enumerate(
        zip([*exercise.cases, *exercise.shown], records, strict=False)
    ):
        answer = _read_answer(exercise, record)
        if isinstance(answer, dict):
            failures.append(_make_problem(answer, case))
        elif index < len(exercise.cases):
            answered.append((case, answer))
        else:
            shown[index - len(exercise.cases)] = answer
    return Attempt(shown, answered, list_wrong(exercise, answered), report.settings), failures


def _judge_functions(exercise: Exercise, answered: Answered) -> tuple[list[GradeProblem], float]:
    """Return what is wrong with each of the student's functions, and their mean score."""
    problems, scores = [], []
    functions = dict.fromkeys(case.function for case in exercise.cases)
    for function in functions:
        cases = [case for case in exercise.cases if case.function == function]
        own = [(case, answer) for case, answer in answered if case.function == function]
        mistakes = find_mistakes(exercise, own)
        prefix = f"In {function}: " if len(functions) > 1 else ""
        for kind, message in list_hints(exercise, own, mistakes):
            problems.append(GradeProblem(kind, prefix + message))
        scores.append(score_function(exercise, cases, own, mistakes))
    return problems, fmean(scores)


def _read_answer(exercise: Exercise, record: Record) -> Floats | Record:
    """Return the answer, or a record of why there is none."""
    if record.get("holds_none") and exercise.may_return_none:
        message = (
            "It returns None inside a tuple or list. If nothing is left, return one None alone"
        )
        return record | {"message": message}
    if "kind" in record:
        return record
    answer = NOTHING if record["value"] is None else np.array(record["value"], dtype=np.float64)
    if exercise.may_return_none and not answer.size:
        return NOTHING
    wanted = _describe_shape(exercise.shape)
    if record["value"] is None:
        kind, message = "no-result", f"It returns None, not {wanted}. Is a `return` missing?"
    elif answer.squeeze().shape != exercise.shape:
        kind, message = "wrong-shape", f"It returns {_describe_shape(answer.shape)}, not {wanted}"
    elif np.isnan(answer).any() or (np.isinf(answer).any() and not exercise.may_be_infinite):
        kind, message = "not-finite", "The result holds NaN or infinity. Check each division"
    else:
        return answer.squeeze()
    return record | {"kind": kind, "message": message}


def _describe_shape(shape: tuple[int, ...]) -> str:
    if len(shape) > 1:
        return f"a {'×'.join(map(str, shape))} array"
    return f"a list of {shape[0]} numbers" if shape else "one number"


def _make_problem(record: Record, case: Case | None = None) -> GradeProblem:
    line, message = record.get("line"), printable(" ".join(record["message"].split()))
    if len(message) > MAX_MESSAGE:
        message = f"{message[:MAX_MESSAGE]}..."
    message += "" if message.endswith((".", "?")) else "."
    if case and case.edge:
        message += f" This happens when {case.edge}."
    elif case and record["kind"] in ("exception", "timeout", "not-finite") and len(str(case)) < 160:
        message += f" The call was {case}."
    return GradeProblem(record["kind"], f"Line {line}: {message}" if line else message, line)
