"""Fill in the site's templates. Every value is escaped, unless it is already `Markup`."""

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from nearfar.course.exercises import EXERCISES
from nearfar.course.exercises.starters import read_code, read_task
from nearfar.course.page import Assignment, CoursePage, Question
from nearfar.course.parameters import Choice, Handle, MatrixEntry
from nearfar.course.site.addresses import name_question
from nearfar.course.site.controls import count_steps
from nearfar.course.site.prose import format_text, split_task
from nearfar.utils import theme as colors
from nearfar.utils.resources import ASSETS
from nearfar.utils.theme import Theme


def load_templates(theme: Theme) -> Environment:
    templates = Environment(
        loader=FileSystemLoader(ASSETS / "site"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.tests.update(
        figure=lambda block: isinstance(block, CoursePage),
        question=lambda block: isinstance(block, Question),
        assignment=lambda block: isinstance(block, Assignment),
        choice=lambda parameter: isinstance(parameter, Choice),
        handle=lambda parameter: isinstance(parameter, Handle),
        entry=lambda parameter: isinstance(parameter, MatrixEntry),
    )
    templates.filters.update(
        styled=format_text,
        task=lambda name: split_task(read_task(name)),
        code=read_code,
        steps=count_steps,
        key=name_question,
    )
    templates.globals.update(theme=theme, light=Theme.LIGHT, colors=colors, exercises=EXERCISES)
    return templates
