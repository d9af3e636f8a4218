"""`nearfar scenes`."""

import click

from nearfar.cli.options import json_option
from nearfar.cli.terminal import print_json, print_line, print_table
from nearfar.content.catalog import TOWN_SUMMARY, list_built_in, unknown_scene_error


@click.command()
@click.argument("scene", required=False)
@json_option
def scenes(scene: str | None, as_json: bool) -> None:
    """List the built-in scenes and lessons, with their --set parameters."""
    from nearfar.course.loading import describe_parameters, load_topics, summarize_lesson

    if scene is not None and scene not in list_built_in():
        raise unknown_scene_error(scene)
    rows = []
    for name in [scene] if scene else list_built_in():
        topics = [] if name == "town" else list(load_topics(name).values())
        summary = TOWN_SUMMARY if name == "town" else summarize_lesson(name)
        rows.append((name, summary))
        rows += [("", f"  topic={one.name}: {describe_parameters(one)}") for one in topics]
        parameters = [
            {"name": key, "topic": topic.name, "default": one.default, **one.to_json()}
            for topic in topics
            for key, one in topic.parameters.items()
        ]
        if as_json:
            names = [topic.name for topic in topics]
            print_json(
                {"name": name, "summary": summary, "topics": names, "parameters": parameters}
            )
    if not as_json:
        print_table(rows)
        print_line("To open a lesson: nearfar conics --set topic=cone --set tilt=45")
