r"""A manuscript and the files that it brings in, as one text that knows the file and the line of each character.

`\input`, `\include`, `\subfile`, `\import`, local packages and the child documents of knitr and Quarto are followed.
Nothing is run, and nothing outside the folder of the main file is brought in.
"""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from symepi.diagnostics import InputError
from symepi.readers.latex.macros import expanded
from symepi.readers.latex.typeset import typeset_part
from symepi.readers.limits import MAX_BYTES, MAX_FILES, MAX_NESTING
from symepi.readers.source import Sources, Text, read_text

_INCLUSION = re.compile(
    r"""\\(?:input|include|subfile|SweaveInput|InputIfFileExists)\s*\{(?P<file>[^{}\#\\]{1,300})\}
      | \\input[ \t]+(?P<bare>[\w./-]{1,300})
      | \\(?:sub)?(?:import|inputfrom|includefrom)\*?\s*\{(?P<folder>[^{}\#\\]{0,300})\}
        \s*\{(?P<leaf>[^{}\#\\]{1,300})\}
      | \\(?:usepackage|RequirePackage)\s*(?:\[[^\[\]]{0,300}\]\s*)?\{(?P<packages>[^{}\#\\]{1,300})\}
      | \{\{<\s*include\s+"?(?P<child>[^\s">]{1,300})"?\s*>\}\}""",
    re.VERBOSE,
)
_MARKDOWN_SUFFIXES = (".md", ".markdown", ".rmd", ".qmd", ".ipynb")
_MOST_NEIGHBOURS = 50


@dataclass(frozen=True)
class Project:
    text: Text
    """What is typeset, with the macros written out, and without comments and code."""
    is_markdown: bool
    files: tuple[Path, ...]
    """Every file that was read, the main one first."""
    notices: tuple[str, ...] = ()


def read_project(path: Path, content: str, is_markdown: bool) -> Project:
    """`content` is that of the main file, at `path`. Raises InputError."""
    gathering = _Gathering(path)
    gathering.add(path, content, is_markdown)
    return gathering.project(is_markdown)


def read_as_part(path: Path, content: str) -> Project | None:
    """A chapter with the macros of the main file that brings it in, if there is one beside it or one folder up."""
    if r"\documentclass" in content:
        return None
    own = _real(path)
    for main in _neighbours(own):
        try:
            main_content = read_text(main).text
            if r"\documentclass" not in main_content:
                continue
            whole = read_project(main, main_content, is_markdown=False)
        except InputError:
            continue
        if own in whole.files:
            gathering = _Gathering(main, named=path)
            gathering.add(main, main_content.partition(r"\begin{document}")[0], is_markdown=False)
            gathering.add(path, content, is_markdown=False)
            gathering.notices.append(f"The macros are those of `{main.name}`, which brings this file in.")
            return gathering.project(is_markdown=False)
    return None


def _neighbours(path: Path) -> list[Path]:
    found = []
    for folder in dict.fromkeys((path.parent, path.parent.parent)):
        for other in sorted(folder.glob("*.tex"))[:_MOST_NEIGHBOURS]:
            if other != path and other.is_file() and not other.is_symlink():
                found.append(other)
    return found


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _is_file(path: Path) -> bool:
    """A name that is too long for the file system is that of no file."""
    try:
        return path.is_file()
    except OSError:
        return False


class _Gathering:
    """Collects the typeset pieces of the files, in the order in which TeX meets them."""

    def __init__(self, main: Path, named: Path | None = None) -> None:
        self._main = main
        self._named = named or main
        self._folder = _real(main.parent)
        self._sources: list[tuple[str, str]] = []
        self._size = 0
        self._pieces: list[str] = []
        self._offsets: list[int] = []
        self._open: list[Path] = []
        self._files = {_real(self._named): None}
        self.notices: list[str] = []

    def project(self, is_markdown: bool) -> Project:
        source = Sources.of(self._sources)
        text = Text("".join(self._pieces), str(self._named), source, [*self._offsets, len(source)])
        return Project(expanded(text), is_markdown, tuple(self._files), tuple(self.notices))

    def add(self, path: Path, content: str, is_markdown: bool) -> None:
        start = self._size
        self._sources.append((str(path), content))
        self._size += len(content) + 1
        self._files[_real(path)] = None
        self._open.append(_real(path))
        text = typeset_part(Text.whole(content, str(path)), is_markdown)
        end = 0
        for match in _INCLUSION.finditer(text.content):
            self._append(text.part(end, match.start()), start)
            self._follow(match, text.part(*match.span()), path)
            end = match.end()
        self._append(text.part(end), start)
        self._open.pop()

    def _append(self, text: Text, start: int) -> None:
        """The space after it keeps the last word of one file from the first of the next."""
        self._pieces.append(text.content + " ")
        self._offsets.extend(start + offset for offset in text.offsets)

    def _follow(self, match: re.Match[str], command: Text, parent: Path) -> None:
        if match["packages"]:
            for package in match["packages"].split(","):
                self._follow_package(package.strip(), command)
            return
        name = match["file"] or match["bare"] or match["child"] or str(Path(match["folder"], match["leaf"]))
        name = name.strip().strip('"')
        if path := self._find(name, command, parent):
            self._include(path, command)
        else:
            self.notices.append(f"`{name}`, which `{parent.name}` brings in, is not there, and is left out.")

    def _follow_package(self, name: str, command: Text) -> None:
        """A package that is not in the folder is one of TeX's own. Each is read once."""
        path = self._main.parent / f"{name}.sty"
        if self._is_inside(path) and _is_file(path) and _real(path) not in self._files:
            self._include(path, command)

    def _find(self, name: str, command: Text, parent: Path) -> Path | None:
        r"""TeX looks in the main file's folder, and `\import` in that of the file which has the command."""
        hint = "symepi reads only inside the folder of the main file; copy the file there, or remove this line"
        if re.match(r"[/~]|[A-Za-z]:", name):
            raise InputError(command.error("a file with an absolute path is not read", hint))
        leads_out = False
        for folder in (self._main.parent, parent.parent):
            for path in (folder / f"{name}.tex", folder / name):
                if not self._is_inside(path):
                    leads_out = True
                elif _is_file(path):
                    return path
        if leads_out:
            raise InputError(command.error(f"`{name}` lies outside the folder of `{self._main.name}`", hint))
        return None

    def _is_inside(self, path: Path) -> bool:
        return _real(path).is_relative_to(self._folder)

    def _include(self, path: Path, command: Text) -> None:
        if _real(path) in self._open:
            raise InputError(command.error(f"`{path.name}` brings itself in", "remove this line, which closes a cycle"))
        hint = "give the file that holds the model"
        if len(self._open) >= MAX_NESTING:
            raise InputError(command.error(f"the files are nested more than {MAX_NESTING} deep", hint))
        if len(self._sources) >= MAX_FILES:
            raise InputError(command.error(f"the manuscript brings in more than {MAX_FILES} files", hint))
        content, guesses = read_text(path)
        if self._size + len(content) > MAX_BYTES:
            raise InputError(command.error(f"the files together have more than {MAX_BYTES:,} bytes", hint))
        self.notices += [f"In `{path.name}`: {guess}" for guess in guesses]
        self.add(path, content, path.suffix.lower() in _MARKDOWN_SUFFIXES)
