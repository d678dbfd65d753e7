"""One page that needs no other file."""

from collections.abc import Mapping
from html import escape
from pathlib import Path

from symepi.diagnostics import Diagnostic, InputError, printable
from symepi.report.html.conversion import Converter
from symepi.report.html.pictures import embedded, flows_svg
from symepi.report.latex.document import Document

FLOWS = "flows"
"""The figure that stands for the diagram, which LaTeX would draw itself."""

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'"


def html_page(document: Document, figures: Mapping[str, bytes]) -> str:
    """`figures` holds SVG, by the names that the document has for them."""
    latex, results = document.whole(), document.results
    pictures = {name: embedded(content.decode(), f"figure{n}") for n, (name, content) in enumerate(figures.items())}
    if document.diagram:
        infected = results.derivation.imported or results.derivation.transmission.infected
        pictures[FLOWS] = flows_svg(document.diagram, infected, document.tex.math)
    return converted_page(latex, results.model.name, pictures)


def converted_page(latex: str, name: str, pictures: Mapping[str, str]) -> str:
    """A whole LaTeX document as a page with this title."""
    converter = Converter(pictures)
    try:
        body = converter.convert(latex.partition(r"\begin{document}")[2].partition(r"\end{document}")[0])
    except (ValueError, KeyError) as error:
        hint = "a template for HTML can use only the LaTeX that the shipped ones use"
        raise InputError(Diagnostic(f"the report cannot be turned into HTML: {error}", hint)) from None
    title = escape(printable(name))
    contents = "".join(f'<li><a href="#{target}">{heading}</a></li>' for target, heading in converter.contents)
    style, script = (Path(__file__).with_name(name).read_text("utf-8") for name in ("page.css", "page.js"))
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<h1>{title}</h1>
<nav aria-label="Contents"><ul>{contents}</ul></nav>
<main>
{body}
</main>
<script>
{script}</script>
</body>
</html>
"""
