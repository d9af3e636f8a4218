"""The contents of the course, and a review of each part."""

from itertools import groupby

from nearfar.course.contents import find_page
from nearfar.course.exercises import EXERCISES
from nearfar.course.topic import Topic
from nearfar.render.diagrams.pane import Pane, TextPane
from nearfar.scene.view import View
from nearfar.utils.theme import BLUE, GOLD, GREEN, MUTED


class ContentsTopic(Topic):
    def panes(self, view: View) -> list[Pane]:
        assert self.course
        chapters = [chapter for chapter in self.course.chapters if chapter.number]
        panes: list[Pane] = []
        for heading, members in groupby(chapters, lambda chapter: chapter.part_heading):
            panes.append(TextPane(heading))
            for chapter in members:
                panes[-1].link(chapter.heading, chapter.pages[0].number, BLUE)
        return panes or [TextPane("")]


class ReviewTopic(Topic):
    def panes(self, view: View) -> list[Pane]:
        facts, practice = TextPane("What to remember", weight=1.25), TextPane("Exercises")
        assert self.page
        for fact in self.page.words.points:
            facts.note(fact)
        part = find_page("course", self.name).chapter.part
        names = [name for name, exercise in EXERCISES.items() if exercise.part == part]
        practice.table([(name, EXERCISES[name].title) for name in names], [GREEN] * len(names))
        suffix = f"{names[0]} {names[0]}.py"
        steps = {
            "Get a starter file:": names[0],
            "Grade it each time you save:": f"{suffix} --watch",
        }
        for step, arguments in steps.items():
            practice.note("")
            practice.note(step, MUTED)
            practice.note(f"nearfar exercise {arguments}", GOLD)
        return [facts, practice]


class FirstReviewTopic(ReviewTopic):
    name = "review-1"


class SecondReviewTopic(ReviewTopic):
    name = "review-2"


class EndTopic(ReviewTopic):
    name = "end"
