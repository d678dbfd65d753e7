"""The manual's links lead somewhere, and its numbers and names are those of the code. test_api.py runs its examples."""

import pkgutil
import re

import pytest

from tests.oracle import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    without_code = re.sub(r"`[^`\n]*`", "", prose(page))
    return re.findall(r"\]\((?!https?:)([^)]+)\)", without_code)


def target(link, page):
    path = link.partition("#")[0]
    return (page.parent / path).resolve() if path else page


def leads_somewhere(link, page):
    anchor = link.partition("#")[2]
    file = target(link, page)
    return file.exists() and (not anchor or anchor in anchors(file))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    assert [link for link in links(page) if not leads_somewhere(link, page)] == []


def test_every_page_is_in_a_table_of_contents():
    contents = [ROOT / "README.md", ROOT / "docs/methods.md"]
    listed = {target(link, page) for page in contents for link in links(page)}
    assert [page.name for page in PAGES[1:] if page.resolve() not in listed] == []


def test_pages_that_messages_and_docstrings_name():
    named = set()
    for module in (ROOT / "symepi").rglob("*.py"):
        named.update(re.findall(r"docs/[\w/-]+\.md(?:#[\w-]+)?", module.read_text("utf-8")))
    assert named
    assert [link for link in named if not leads_somewhere(link, ROOT / "README.md")] == []


def test_the_table_of_budgets_has_the_numbers_of_the_code():
    rows = re.findall(r"\| ([^|]+) \| `([\w.]+)` \|$", prose(ROOT / "docs/methods/budgets.md"), re.MULTILINE)
    assert rows
    for number, name in rows:
        module, _, constant = name.rpartition(".")
        value = pkgutil.resolve_name(f"symepi.{module or 'algebra.budget'}:{constant}")
        assert value == float(number.replace(",", "")), name


@pytest.mark.parametrize("layer", [".", "algebra", "analysis", "readers", "check", "report"])
def test_the_layout_names_every_package(layer):
    layout = prose(ROOT / "docs/development.md")
    packages = [path.parent.name for path in (ROOT / "symepi" / layer).glob("*/__init__.py")]
    assert [name for name in packages if not re.search(f"`{name}/?`", layout)] == []


def test_the_help_and_the_manual_list_every_command(run, capsys):
    with pytest.raises(SystemExit):
        run("no-such-command")
    commands = re.findall(r"\w+", capsys.readouterr().err.partition("choose from")[2])
    with pytest.raises(SystemExit):
        run("--help")
    overview = capsys.readouterr().out.partition("positional arguments")[0]
    in_help = re.findall(r"^  (\w+)  ", overview, re.MULTILINE)
    in_manual = re.findall(r"^\| `(\w+)[^|]*` \|", prose(ROOT / "docs/commands.md").partition("\n## ")[0], re.MULTILINE)
    assert in_help[:2] == ["report", "check"]
    assert sorted(in_help) == sorted(in_manual) == sorted(commands)
