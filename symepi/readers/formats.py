"""The formats of a model's file. Each reader is imported when it is needed."""

import os
import re
from contextlib import suppress
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias

from sympy import Expr

from symepi.diagnostics import Diagnostic, InputError
from symepi.model.model import Model
from symepi.readers.draft import Draft
from symepi.readers.source import Text, read_text
from symepi.readers.source_code import has_code_suffix, refuse_code
from symepi.readers.spec.document import parse_document, skim_document
from symepi.readers.spec.fields import Fields
from symepi.readers.spec.plain_text import has_equations, read_plain_text
from symepi.readers.spec.reading import Options, read_spec
from symepi.readers.spec.transfers import doubtful_sign

if TYPE_CHECKING:
    from symepi.readers.latex.reading import Manuscript

Format: TypeAlias = Literal["spec", "text", "latex", "markdown", "sbml", "xpp", "code"]

_SUFFIXES: dict[str, Format] = {
    **dict.fromkeys((".tex", ".ltx", ".rnw"), "latex"),
    **dict.fromkeys((".md", ".markdown", ".rmd", ".qmd", ".ipynb"), "markdown"),
    **dict.fromkeys((".xml", ".sbml"), "sbml"),
    ".ode": "xpp",
}
_SPEC_KEY = re.compile(r"""^[ \t"'\xa0]*(equations|flows)["']?\s*=(?!=)""", re.MULTILINE | re.IGNORECASE)


def read_model(path: Path, options: Options) -> Model:
    """Raises InputError."""
    content, guesses = read_text(path)
    try:
        model = _model(path, content, options)
    except InputError as error:
        cause = Diagnostic(f"`{path}` is not UTF-8, which may be the cause", "save it with the encoding UTF-8")
        raise InputError(*error.diagnostics, *[cause] * len(guesses)) from None
    return replace(model, notices=(*guesses, *model.notices), files=model.files or (Path(os.path.realpath(path)),))


def _model(path: Path, content: str, options: Options) -> Model:
    format = format_of(path, content)
    if options.system and format not in ("latex", "markdown"):
        raise InputError(options.system.text.error("only a LaTeX or Markdown file has systems", "leave this out"))
    source = Text.whole(content, str(path))
    if format in ("text", "code") or (format == "spec" and not _SPEC_KEY.search(content)):
        refuse_code(source, path)
    if format == "spec":
        with suppress(InputError):  # places are needed only if there is something to report
            if (skimmed := skim_document(content, str(path))) and not (
                model := read_spec(skimmed, path.stem, options)
            ).notices:
                return model
        return read_spec(parse_document(content, str(path)), path.stem, options)
    if format == "text":
        document, notices = read_plain_text(source)
        model = read_spec(document, path.stem, options, is_open=True)
        return replace(model, notices=(*notices, *model.notices))
    if format in ("latex", "markdown"):
        manuscript = manuscript_of(path, content, options)
        model = _with_doubtful_sign(model_of(manuscript.draft, path, options))
        return replace(model, files=manuscript.project.files)
    return model_of(_program_draft(source, format, options), path, options)


def _with_doubtful_sign(model: Model) -> Model:
    """A manuscript's equations were never run, so a slip in a sign may have gone unnoticed."""
    doubt = doubtful_sign(model.written)
    if doubt is None:
        return model
    notice = f"{doubt.reason}: {doubt.remedy}."
    return replace(model, notices=(*model.notices, notice), misreading=doubt)


def manuscript_of(path: Path, content: str, options: Options) -> "Manuscript":
    """The reading of a LaTeX or Markdown file: its whole text, its systems, and the draft of its model."""
    from symepi.readers.latex.reading import Request, read_manuscript

    fields = Fields()
    sizes = {}
    for name, node in fields.named(options.values).items():
        if re.fullmatch(r"[1-9]\d{0,8}", node.text.content.strip()):
            sizes[name] = int(node.text.content)
    system = options.system.text if options.system else None
    request = Request(system=system, defined=fields.named(options.definitions).keys(), sizes=sizes)
    return read_manuscript(path, content, format_of(path, content) == "markdown", request)


def model_of(draft: Draft, path: Path, options: Options) -> Model:
    """Raises InputError."""
    if options.values:
        values = {name: node for name, node in Fields().named(options.values).items() if name not in draft.switches}
        options = replace(options, values=replace(options.values, value=values))
    model = read_spec(draft.document(), path.stem, options, draft.is_open)
    return replace(model, notices=(*draft.notices, *model.notices))


def format_of(path: Path, content: str) -> Format:
    """By its suffix, or else by its looks."""
    suffix = path.suffix.lower()
    if suffix in _SUFFIXES:
        return _SUFFIXES[suffix]
    if not content.strip():
        return "spec"
    is_spec = _SPEC_KEY.search(content)
    if has_code_suffix(path) and not (is_spec and skim_document(content, str(path))):
        return "code"
    if is_spec:
        return "spec"
    if suffix == ".toml":
        return "text" if '"""' not in content and "'''" not in content and has_equations(content) else "spec"
    if content.lstrip().startswith("<") and "<sbml" in content:
        return "sbml"
    return "markdown" if re.search(r"\$\$|\\(begin|d?frac|dot)\b", content) else "text"


def _program_draft(document: Text, format: Format, options: Options) -> Draft:
    from symepi.readers.programs.drafting import draft_of

    fields = Fields()
    given: dict[str, Expr] = {}
    for name, node in fields.named(options.values).items():
        if (parsed := fields.expression(node, is_number=True)) and parsed.value.is_number:
            given[name] = parsed.value
    fields.finish()
    if format == "xpp":
        from symepi.readers.programs.xpp import read_xpp

        return draft_of(read_xpp(document), given)
    if find_spec("libsbml") is None:
        raise InputError(Diagnostic("reading SBML needs python-libsbml", "install it: pip install python-libsbml"))
    from symepi.readers.programs.sbml import read_sbml

    return draft_of(read_sbml(document), given)
