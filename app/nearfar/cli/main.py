"""Run the subcommand, and turn errors into a short message and an exit status."""

try:
    import sys
    from importlib import import_module
    from typing import NoReturn

    import click

    from nearfar import __version__
    from nearfar.cli.interrupts import track_interrupts
    from nearfar.cli.streams import StandardOutputError, guard_standard_error, guard_standard_output
    from nearfar.cli.terminal import print_error
    from nearfar.errors import NearfarError, OpenGLError
    from nearfar.formats.inputs import protect_inputs
except KeyboardInterrupt:  # Ctrl+C before `main` can catch it
    raise SystemExit(130) from None

EXIT_BAD_INPUT, EXIT_NO_OPENGL = 2, 3
EXIT_INTERRUPTED, EXIT_CLOSED_PIPE = 130, 141  # as a shell reports SIGINT and SIGPIPE
# Each command is a function in the module of its name, which is imported only if it is needed.
# Its summary is repeated here, so that --help need not import them all.
SECTIONS = {
    "Learn": {
        "fly": "Fly through a scene, a lesson or a model in a window.",
        "lessons": "List the pages of the course, or export it as a static site.",
        "exercise": "List the exercises, start one, or grade your answer.",
        "scenes": "List the built-in scenes and lessons, with their --set parameters.",
        "trace": "Transform a point from world space to window space.",
    },
    "Debug": {
        "inspect": "Run a Python OpenGL program, record one frame, and say why it draws nothing.",
        "explain": "Say what camera a matrix describes, and why nothing is drawn.",
        "matrix": "Print a projection matrix as code, or convert a pose.",
        "unproject": "Turn a pixel into a ray, or a point in the world.",
        "depth": "Decode another engine's depth buffer into distances.",
        "check": "Find z-fighting and clipping, and propose fixes.",
        "fix": "Cut coplanar overlaps out of a glTF or OBJ model, into a copy.",
        "precision": "Tabulate depth precision for given planes.",
        "info": "List a model's geometry, objects and cameras.",
    },
    "Test": {
        "render": "Render a scene or a model to files.",
        "compare": "Compare two screenshots or two depth arrays.",
        "doctor": "Report the OpenGL driver and its supported and missing features.",
    },
}
NAMES = [name for section in SECTIONS.values() for name in section]


def load_command(name: str) -> click.Command:
    command: click.Command = getattr(import_module(f"nearfar.cli.{name}"), name)
    return command


class SectionedGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return NAMES

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        return load_command(name) if name in NAMES else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, section in SECTIONS.items():
            with formatter.section(title):
                # Pad the names, so that the columns of all sections line up.
                formatter.write_dl([(f"{name:9}", text) for name, text in section.items()])


@click.group(
    cls=SectionedGroup,
    subcommand_metavar="[COMMAND] [SCENE] [ARGS]...",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="nearfar %(version)s")
def commands() -> None:
    """Learn how perspective and the depth buffer work, debug z-fighting, and test renders.

    With no command, opens the window on SCENE: a built-in name (default town) or a model file.
    """


def _dispatch(arguments: list[str]) -> None:
    if not arguments:
        import_module("nearfar.cli.welcome").welcome()
        return
    if (first := arguments[0]) in ("-h", "--help", "--version"):
        commands.main(arguments, "nearfar", standalone_mode=False)
        return

    from nearfar.cli.paths import has_wildcard
    from nearfar.cli.rejoin import rejoin_values
    from nearfar.content import catalog

    if first not in NAMES:
        is_unknown_name = catalog.is_bare_name(first) and not catalog.is_built_in(first)
        if is_unknown_name and not first.startswith("-") and not has_wildcard(first):
            # It may be a mistyped command.
            raise catalog.unknown_scene_error(first, NAMES)
        arguments = ["fly", *arguments]
    name, *rest = arguments
    rest = rejoin_values(load_command(name), rest)
    commands.main([name, *rest], "nearfar", standalone_mode=False)


def _fail(message: str, status: int) -> NoReturn:
    print_error(message)
    sys.exit(status)


@guard_standard_error()
def main(arguments: list[str] | None = None) -> None:
    try:
        with track_interrupts(), guard_standard_output(), protect_inputs():
            _dispatch(sys.argv[1:] if arguments is None else arguments)
    except StandardOutputError as error:
        if error.is_closed_pipe:  # the reader, such as `head`, has all that it wants
            sys.exit(EXIT_CLOSED_PIPE)
        _fail(str(error), EXIT_BAD_INPUT)
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "nearfar"
        _fail(f"{error.format_message()} See '{command} --help'.", EXIT_BAD_INPUT)
    except NearfarError as error:
        _fail(str(error), EXIT_NO_OPENGL if isinstance(error, OpenGLError) else EXIT_BAD_INPUT)
    except MemoryError:
        _fail("out of memory; use a smaller model or --size.", EXIT_BAD_INPUT)
    except (click.Abort, KeyboardInterrupt):
        sys.exit(EXIT_INTERRUPTED)
