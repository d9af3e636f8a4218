"""Getting bytes and text from users' files, and finding the files that they refer to."""

import codecs
import re
import stat
from dataclasses import dataclass, field
from pathlib import Path

from nearfar.errors import InputError

MAX_FILE_BYTES = 2**30

# The UTF-32 marks start with the UTF-16 ones, so they come first.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "cp949", "cp950", "gb18030"]


def read_bytes(path: Path) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("it is a folder; name a model file inside it")
        if not stat.S_ISREG(status.st_mode):
            raise InputError("it is not a regular file; save the model to one")
        if status.st_size > MAX_FILE_BYTES:
            raise InputError("it is larger than the limit of 1 GiB; export a part of the model")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError("there is no such file; check the path") from None
    except OSError as error:
        raise InputError(f"{error.strerror}; check the path and its permissions") from None


@dataclass
class Source:
    """A model file that is being read, and the warnings that reading it has raised."""

    path: Path
    data: bytes
    warnings: list[str] = field(default_factory=list)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def text(self, data: bytes | None = None) -> str:
        """Decode the file, or a side file's `data`. Every line ends with a bare line feed."""
        data = self.data if data is None else data
        encoding = _evident_encoding(data)
        try:
            text = data.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            if encoding and encoding != "utf-8-sig":
                raise InputError(f"its {encoding} text is damaged; export it again") from None
            encoding = _likely_code_page(data)
            self.warn(f"The text is not UTF-8; names were read as {encoding}.")
            text = data.removeprefix(codecs.BOM_UTF8).decode(encoding, errors="replace")
        # Files that were joined end to end keep their marks, and DOS programs end with Ctrl+Z.
        text = text.replace("\ufeff", "").rstrip("\x1a\0")
        return text.replace("\r\n", "\n").replace("\r", "\n")


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero half of each ASCII character.
    start = data[:200]
    for half, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if half.count(0) > len(half) / 2:
            return encoding
    return None


def _likely_code_page(data: bytes) -> str:
    """Only names and comments hang on this guess: numbers are the same in every candidate."""
    from charset_normalizer import from_bytes

    sample = b"\n".join([line[:200] for line in data.splitlines() if not line.isascii()][:200])
    matches = list(from_bytes(sample, cp_isolation=CODE_PAGES))
    western_fits = any(
        "cp1252" in match.could_be_from_charset and match.chaos <= matches[0].chaos
        for match in matches
    )
    return "cp1252" if western_fits or not matches else matches[0].encoding


def side_file(folder: Path, reference: str) -> Path | None:
    """Find the regular file that a model refers to, forgiving backslashes and letter case.

    Only relative paths are followed. An absolute path or an address is from its author's machine,
    so its last part is looked for beside the model.
    """
    parts = reference.replace("\\", "/").split("/")
    absolute = not parts[0] or any(":" in part for part in parts[:-1])
    for candidate in [parts[-1:]] if absolute else [parts, parts[-1:]]:
        path = folder
        try:
            for part in candidate:
                if not (path / part).exists():
                    alike = (p.name for p in path.iterdir() if p.name.casefold() == part.casefold())
                    part = min(alike, default=part)
                path = path / part
            if path.is_file() and ":" not in parts[-1]:
                return path
        except (OSError, ValueError):
            continue
    return None


def numbers(words: list[str], at_least: int = 0) -> list[float]:
    """Read the numbers on a line of a text format."""
    try:
        values = [float(word) for word in words]
    except ValueError:
        shown = " ".join(words)[:60]
        if re.search(r"\d,\d", shown):
            raise InputError(
                f"{shown!r} has a decimal comma; export the model with decimal points"
            ) from None
        raise InputError(f"expected numbers and found {shown!r}; export it again") from None
    if len(values) < at_least:
        raise InputError(f"expected {at_least} numbers and found {len(values)}; export it again")
    return values


def cut_off(detail: str) -> InputError:
    return InputError(f"it is cut off: {detail}; copy or export it again")
