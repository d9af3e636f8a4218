"""Every formula and number of the book is checked, and every term is explained where it is met."""

import inspect
import math
import re
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np
import pytest
from markdown_it.tree import SyntaxTreeNode

from nearfar import geometry as g
from nearfar.course.contents import BOOK, COURSE
from nearfar.course.exercises import EXERCISES
from nearfar.course.figures import lakeside
from nearfar.course.loading import load_topics
from nearfar.course.markdown import read_text
from nearfar.course.page import Assignment, CoursePage, Question
from nearfar.course.parameters import Number
from nearfar.course.site.mathml import format_formula
from nearfar.geometry.depth import DepthCurve, DepthFormat, Mapping
from nearfar.render.formulas import can_render
from tests.course.book.formulas import NUMBER, SYMBOL, evaluate, tidy
from tests.course.book.models import MODELS

CHAPTERS = [chapter for chapter in BOOK.chapters if chapter.number]
RELATION = re.compile(r" (=|\\approx|\\leq) ")
ROUGH = 2e-4  # for a formula that the text calls approximate, since it drops 1/f


def list_nodes(block):
    if isinstance(block, Question):
        answers = [node for one in block.answers for node in (one.text, *one.reason)]
        return [*block.prompt, *answers]
    return [block] if isinstance(block, SyntaxTreeNode) and block.type != "fence" else []


def list_sections():
    """Return the model, chapter and blocks of each section. A question is a section of its own."""
    model, sections = None, []
    for chapter in CHAPTERS:
        model = MODELS.get(chapter.title, model)
        for block in chapter.blocks:
            if isinstance(block, Question):
                model = MODELS.get(f"Questions of {chapter.title}", model)
                sections.append((f"question {chapter.blocks.index(block)}", model, chapter, []))
            elif isinstance(block, SyntaxTreeNode) and block.type == "heading":
                model = MODELS.get(read_text(block), model)
                sections.append((read_text(block), model, chapter, []))
            sections[-1][-1].append(block)
    return [pytest.param(*rest, id=f"{rest[1].number} {name}") for name, *rest in sections]


def list_spans(blocks):
    return [span for one in blocks for node in list_nodes(one) for span in read_text(node).spans]


def name_symbol(parameter):
    name = parameter.removesuffix("_")
    if name in ("alpha", "beta", "theta"):
        return f"\\{name}"
    return rf"\mathrm{{{name}}}" if name in ("aspect", "up") else name


class Scope:
    """The values that the text has set so far, and what the model makes of them."""

    def __init__(self, model):
        parameters = inspect.signature(model).parameters
        self.model, self.names = model, {name_symbol(name): name for name in parameters}
        self.given = {name: one.default for name, one in parameters.items()}

    @property
    def values(self):
        given = {symbol: np.array(self.given[name])[()] for symbol, name in self.names.items()}
        return given | self.model(**self.given)

    def read(self, tex):
        """Take a value such as "n = 2", or else assert the relation."""
        sides, relations = RELATION.split(tex)[::2], RELATION.split(tex)[1::2]
        is_literal = not re.search(SYMBOL, re.sub(r"\\circ|\\infty", "", sides[-1]))
        if relations == ["="] and sides[0] in self.names and is_literal:
            self.given[self.names[sides[0]]] = evaluate(sides[1], {})
            return
        for relation, (left, right) in zip(relations, pairwise(sides), strict=True):
            ours, theirs = (evaluate(side, self.values) for side in (left, right))
            if relation == r"\leq":
                assert ours <= theirs, tex
            elif relation == "=":
                np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-12, err_msg=tex)
            elif re.fullmatch(f"-?{NUMBER}", right):  # it is rounded to its last digit
                assert round(float(ours), len(right.partition(".")[2])) == theirs, (tex, ours)
            else:
                assert ours == pytest.approx(theirs, rel=ROUGH), tex


def check_formulas(model, spans):
    scope = Scope(model)
    for span in (span for span in spans if span.is_formula):
        for equation in span.text.split(r"\qquad"):
            if RELATION.search(equation):
                scope.read(equation.strip())


@pytest.mark.parametrize(("model", "chapter", "blocks"), list_sections())
def test_every_formula_holds(model, chapter, blocks):
    check_formulas(model, list_spans(blocks))


@pytest.mark.parametrize(
    "tex", [r"a = \frac{n + f}{f - n}", r"s \approx 2.08", r"y' = \frac{n\,y}{z}", r"d \leq n"]
)
def test_a_wrong_formula_would_be_caught(tex):
    with pytest.raises(AssertionError):
        Scope(MODELS["The frustum"]).read(tex)


def test_every_formula_can_be_typeset_in_the_window_and_on_the_site():
    spans = list_spans([block for chapter in BOOK.chapters for block in chapter.blocks])
    for tex in {span.text for span in spans if span.is_formula}:
        assert can_render(tex), tex
        assert not re.search(r"\\|<code>", format_formula(tex)), tex


def depth_step(near, mapping=Mapping.STANDARD, kind=DepthFormat.FIXED_24):
    return float(DepthCurve(near, 20_000, mapping, kind).step(lakeside.BILLBOARD_DEPTH))


def value_at(depth):
    return float(DepthCurve(1, math.inf).value(depth))


def same_point(ours, theirs):
    return bool(g.same_point(ours, theirs))


# What the text says in words, or in a formula with no relation, and whether that is so.
CLAIMS = {
    "[2, 4, 6, 2] and [1, 2, 3, 1] are the same": same_point((2, 4, 6, 2), (1, 2, 3, 1)),
    "Which ordinary point is [6, 3, -9, 3]": same_point((6, 3, -9, 3), (2, 1, -3, 1)),
    "[1, 0, 0, 2] is in view": (g.clip_planes() @ (1, 0, 0, 2) > 0).all(),
    "not the same point as [1, 2, 1]": same_point((2, 4, 2), (1, 2, 1)),
    "(2, 1, -3)": same_point((6, 3, -9, 3), (2, 1, -3, 1)),
    "A point in clip space is [3, 1, 2, 2]": list(g.clip_planes() @ (3, 1, 2, 2) < 0)
    == [False, True, False, False, False, False],
    "Half of all the values are then spent between n and 2": value_at(2) == 0.5,
    "Nine tenths are gone by 10": value_at(10) == 0.9,
    "gets only the last hundredth of the cube": round(1 - DepthCurve(1, 100).value(50), 2) == 0.01,
    "floats have 32 bits, and that gap is about one part in ten million": 0.5e-7
    < np.finfo("f4").eps
    < 2e-7,
    "steps of about a hundredth of a millimetre, wherever the near plane is": all(
        0.5e-5 < depth_step(near, Mapping.REVERSED, DepthFormat.FLOAT_32) < 1.5e-5
        for near in np.geomspace(0.001, 40, 20)
    ),
    "That is more than the gap behind any of the posters": depth_step(0.001) > 0.4,
    "which is a millionth of": pytest.approx(1e-6) == 1 / 10_000 / (1 / 0.01),
    "After the divide that is (2, 3)": same_point((4, 6, 2), (2, 3, 1)),
    "which is the point (2, 2)": same_point(g.meet((-1, 1, 0), (1, 0, -2)), (2, 2, 1)),
    "which is at 3 on the way from 0 to 4": same_point((12, 0, 4), (3, 0, 1)),
    "a multiple of [b, -a, 0]": same_point(g.meet((2, 3, 1), (2, 3, 7)), (3, -2, 0)),
    "For an arc of": g.circular_arc(0, math.radians(120))[1][1] == pytest.approx(0.5),
}


@pytest.mark.parametrize("words", CLAIMS)
def test_a_claim_in_words_is_there_and_true(words):
    spans = list_spans([block for chapter in CHAPTERS for block in chapter.blocks])
    assert words in "".join(span.text for span in spans)
    assert CLAIMS[words]


@pytest.mark.parametrize(("model", "chapter", "blocks"), list_sections())
def test_no_number_is_left_unchecked(model, chapter, blocks):
    """A number is in a formula of its section, in a claim, a wrong answer or a figure's range."""
    wrong = [
        one.text for block in blocks for one in getattr(block, "answers", ()) if not one.is_right
    ]
    nodes = [node for block in blocks for node in list_nodes(block) if node not in wrong]
    spans = [span for node in nodes for span in read_text(node).spans]
    spans = [span for span in spans if not (span.is_code or span.is_italic)]  # a control's name
    checked = [span.text for span in spans if span.is_formula and RELATION.search(span.text)]
    text = "".join(span.text for span in spans)
    checked += [words for words in CLAIMS if words in text]
    text = re.sub(r"(?i)(chapter|part|step|pane) \d+|\d[×D]\d?|[a-z]_?\d|\^\d", "", tidy(text))
    allowed = {"0", "1", *re.findall(NUMBER, tidy(" ".join(checked)))}
    for page in (block for block in blocks if isinstance(block, CoursePage)):
        ranges = load_topics(page.lesson)[page.topic].parameters.values()
        for number in re.findall(NUMBER, page.words.task):
            if any(
                not isinstance(one, Number) or one.low <= float(number) <= one.high
                for one in ranges
            ):
                allowed.add(number)
    assert set(re.findall(NUMBER, text)) - allowed == set()


def test_each_term_is_linked_where_it_is_first_used():
    spans = [
        span
        for chapter in CHAPTERS
        for block in chapter.blocks
        for node in list_nodes(block)
        for span in read_text(node).spans
        if node.type != "heading" and not (span.is_formula or span.is_code or span.is_italic)
    ]
    spans = [
        replace(style, text="".join(span.text for span in run))
        for style, run in groupby(spans, lambda span: replace(span, text=" "))
    ]  # a term may be wrapped over two lines
    early = []
    for term in BOOK.glossary:
        pattern = re.compile(rf"(?<![\w-]){re.escape(term)}s?(?![\w-])", re.IGNORECASE)
        first = next(span for span in spans if pattern.search(span.text))
        if not first.term:
            early.append((term, first.text))
    assert early == []
    assert {span.term for span in spans if span.term} == set(BOOK.glossary)
    assert {span.text for span in spans if span.is_bold and not span.term} == {"Try this:"}


def test_a_task_names_only_controls_that_its_figure_has():
    for page in COURSE:
        labels = {one.label for one in load_topics(page.lesson)[page.topic].parameters.values()}
        named = "|".join(span.text if span.is_italic else "" for span in page.words.task.spans)
        assert {name.replace("|", "") for name in re.split(r"\|\|+", named)} - {""} <= labels, (
            page.name
        )


def test_each_chapter_ends_with_questions_that_explain_every_answer():
    for chapter in CHAPTERS:
        questions = [block for block in chapter.blocks if isinstance(block, Question)]
        assert len(questions) in (2, 3)
        assert chapter.blocks[-len(questions) :] == questions
        assert all(answer.reason for question in questions for answer in question.answers)


def test_each_exercise_is_set_once_in_its_own_part():
    set_in = [
        (block.name, chapter.part)
        for chapter in CHAPTERS
        for block in chapter.blocks
        if isinstance(block, Assignment)
    ]
    assert sorted(set_in) == sorted((name, entry.part) for name, entry in EXERCISES.items())
