import json

import pytest

import symepi
from symepi.readers.limits import MAX_FILES
from tests.oracle import same_equations

BLOCK = r"\begin{align} S' &= -\rate S I \\ I' &= \rate S I - g I \end{align}"
PLAIN = BLOCK.replace(r"\rate", "b")
SI = {"S": "-b*S*I", "I": "b*S*I - g*I"}


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content, "utf-8")
    return folder / next(iter(files))


@pytest.mark.parametrize(
    "command", [r"\input{parts/model}", r"\include{parts/model.tex}", r"\input parts/model", r"\import{parts/}{model}"]
)
def test_parts_and_packages_are_read_and_recorded(tmp_path, command):
    files = {
        "main.tex": f"\\usepackage{{amsmath,own}}\n% \\input{{/old}}\n\\begin{{document}}{command}\n\\end{{document}}",
        "own.sty": r"\newcommand{\rate}{b}\renewcommand{\label}[1]{#1}",
        "parts/model.tex": BLOCK.replace(r"\\", r"\label{eq:s}\\"),
    }
    model = symepi.load(write(tmp_path, files))
    assert same_equations(model, SI)
    assert model.files == tuple((tmp_path / name).resolve() for name in files)


def test_a_place_names_the_part(tmp_path):
    main = write(tmp_path, {"main.tex": "One\n\nTwo\n\\input{a}", "a.tex": f"\n{BLOCK}"})
    with pytest.raises(symepi.InputError) as caught:
        symepi.load(main)
    place = caught.value.diagnostics[0].place
    assert (place.file, place.line, place.text[place.column - 1 :][:5]) == (str(tmp_path / "a.tex"), 2, r"\rate")
    write(tmp_path, {"a.tex": f"\n{PLAIN}\nwhere $g = 2$."})
    assert symepi.load(main).notices[0].startswith(f"Line 3 of {tmp_path / 'a.tex'}: `g = 2`")


@pytest.mark.parametrize(
    ("name", "words"),
    [("@/outside", "absolute path"), ("../outside", "lies outside"), ("link", "lies outside"), ("loop", "itself")],
)
def test_what_leads_out_or_round_is_refused(tmp_path, name, words):
    command = rf"\input{{{name.replace('@', str(tmp_path))}}}"
    main = write(tmp_path, {"in/main.tex": command, "in/loop.tex": r"\input{main}", "outside.tex": PLAIN})
    (tmp_path / "in/link.tex").symlink_to(tmp_path / "outside.tex")
    with pytest.raises(symepi.InputError, match=words):
        symepi.load(main)


def test_files_that_multiply_are_refused(tmp_path):
    files = {f"f{n}.tex": rf"\input{{f{n + 1}}}" * 2 for n in range(30)}
    with pytest.raises(symepi.InputError, match=f"more than {MAX_FILES} files"):
        symepi.load(write(tmp_path, files))


def test_a_missing_file_gets_a_notice(read):
    assert "`figure`" in read(PLAIN + r"\input{figure}").notices[0]


@pytest.mark.parametrize(
    "files",
    [
        {"a.Rnw": f"<<setup>>=\nx$y <- 1 # $$u' = v, v' = u^2$$\n@\n{PLAIN}"},
        {"a.Rmd": "```{r child='b.Rmd'}\n```\n", "b.Rmd": PLAIN},
        {"a.qmd": "{{< include _b.qmd >}}", "_b.qmd": f"$$\n{PLAIN}\n$$ {{#eq-model}}"},
        {"a.md": "The model:\n\n```\ndS/dt = -b*S*I\ndI/dt = b*S*I - g*I\n```\n"},
    ],
)
def test_literate_formats(tmp_path, files):
    assert same_equations(symepi.load(write(tmp_path, files)), SI)


def test_a_notebook_is_read_without_its_code_and_with_its_lines(read):
    cells = [{"source": ["$$x' = xy, y' = x$$"], "cell_type": "code"}, {"source": [BLOCK], "cell_type": "markdown"}]
    notebook = json.dumps({"cells": cells}, indent=1)
    assert same_equations(read(notebook.replace(r"\\rate", "b"), ".ipynb"), SI)
    with pytest.raises(symepi.InputError) as caught:
        read(notebook, ".ipynb")
    assert "rate" in notebook.splitlines()[caught.value.diagnostics[0].place.line - 1]
    with pytest.raises(symepi.InputError, match="not valid JSON"):
        read(notebook[:-9], ".ipynb")
