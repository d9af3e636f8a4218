"""Build the site: an article for each chapter, the pictures of its figures, and the runtime."""

import hashlib
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path

from markdown_it.tree import SyntaxTreeNode

from nearfar.course.loading import open_page
from nearfar.course.markdown import read_task
from nearfar.course.page import Block, Chapter, Course, CoursePage
from nearfar.course.reader import CONTENTS
from nearfar.course.site.addresses import HOME, Addresses
from nearfar.course.site.bundle import build_runtime
from nearfar.course.site.folder import check_folder, write_site
from nearfar.course.site.frames import SiteFigure, draw_figure, draw_town_figure
from nearfar.course.site.markup import load_templates
from nearfar.course.site.pictures import encode_picture, name_picture
from nearfar.course.site.prose import ProseWriter
from nearfar.course.site.runtime import DownloadError
from nearfar.geometry.arrays import Pixels
from nearfar.render.renderer import Renderer
from nearfar.utils.resources import ASSETS
from nearfar.utils.theme import Theme

SCRIPTS = ASSETS / "site" / "scripts"
TOWN_PAGE = "town.html"


@dataclass(frozen=True)
class SiteSummary:
    size: int  # in bytes
    is_live: bool
    warnings: list[str]


def export_site(
    folder: Path,
    course: Course,
    theme: Theme = Theme.DARK,
    progress: Callable[[float], None] = lambda fraction: None,
    is_still: bool = False,
) -> SiteSummary:
    """Nothing is written until the whole site is built."""
    check_folder(folder)
    runtime, warnings = {}, []
    try:
        runtime = {} if is_still else build_runtime()
    except DownloadError as error:
        warnings.append(f"the site has only still pictures, since {error}.")
    figures: dict[CoursePage, SiteFigure] = {}
    pictures: dict[str, Future[bytes]] = {}
    with Renderer() as renderer, ThreadPoolExecutor(2) as encoders:

        def save(pixels: Pixels) -> str:
            if (name := name_picture(pixels)) not in pictures:
                pictures[name] = encoders.submit(encode_picture, pixels)
            return name

        town = draw_town_figure(renderer, save)
        for page in course.pages:
            if page.name != CONTENTS:  # the site has contents of its own
                figures[page] = draw_figure(open_page(course, page), renderer, theme, save)
            wait(pictures.values())  # so that pixels do not pile up in memory
            progress(page.number / len(course.pages))
    pages = write_pages(course, figures, town, theme, runtime)
    files = {name: text.encode() for name, text in pages.items()}
    files |= {name: encoded.result() for name, encoded in pictures.items()}
    write_site(folder, files | runtime)
    return SiteSummary(sum(map(len, (files | runtime).values())), bool(runtime), warnings)


def write_pages(
    course: Course,
    figures: dict[CoursePage, SiteFigure],
    town: SiteFigure,
    theme: Theme,
    runtime: Mapping[str, bytes],
) -> dict[str, str]:
    """Return the text of every page, style sheet and script."""
    templates, addresses = load_templates(theme), Addresses(course)
    templates.filters["html"] = ProseWriter(addresses.glossary, dict(course.glossary)).format_node
    shared = {"course": course, "addresses": addresses, "figures": figures, "town": town}
    templates.globals["runtime"] = _describe_runtime(runtime) if runtime else None
    texts = {path.name: path.read_text("utf-8") for path in sorted(SCRIPTS.glob("*.js"))}
    texts["site.css"] = templates.get_template("site.css").render()
    texts[TOWN_PAGE] = templates.get_template(TOWN_PAGE).render(
        chapter=False, before=None, after=None, **shared
    )
    order = [addresses.home, *(one for one in course.chapters if one is not addresses.home)]
    for index, chapter in enumerate(order):
        texts[addresses.files[chapter] if chapter else HOME] = templates.get_template(
            "chapter.html" if index else "home.html"
        ).render(
            chapter=chapter,
            blocks=_list_blocks(chapter) if chapter else [],
            before=order[index - 1] if index > 1 else None,
            after=order[index + 1] if index + 1 < len(order) else None,
            **shared,
        )
    for page in figures:  # a figure's own address leads into its chapter
        name, target = f"{page.lesson}-{page.topic}.html", addresses.locate(page)
        texts.setdefault(
            name, templates.get_template("moved.html").render(page=page, target=target)
        )
    return texts


def _describe_runtime(files: Mapping[str, bytes]) -> dict[str, object]:
    """Return a version, so that no browser uses an older copy, and the bytes that it will fetch."""
    version = hashlib.sha256(b"".join(files.values())).hexdigest()[:12]
    fetched = (data for name, data in files.items() if name.endswith((".zip", ".wasm")))
    return {"version": version, "bytes": sum(map(len, fetched))}


def _list_blocks(chapter: Chapter) -> list[Block]:
    """Leave out what is shown with a figure: its task, and a review's points."""
    shown_elsewhere: set[int] = set()
    for page in chapter.pages:
        nodes = [block for block in page.blocks if isinstance(block, SyntaxTreeNode)]
        shown_elsewhere |= {id(node) for node in nodes if read_task(node) == page.words.task != ""}
        if page.lesson == "course" and page.name != CONTENTS:
            shown_elsewhere |= {id(node) for node in nodes if node.type == "bullet_list"}
    return [block for block in chapter.blocks if id(block) not in shown_elsewhere]
