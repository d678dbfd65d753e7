"""No command loses a file."""

import os
import re
import stat
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pytest

import symepi
from symepi.report.files.marks import our_output
from symepi.report.files.outputs import Output, write_files
from symepi.report.latex.pdf import compile_pdf
from tests.oracle import ROOT

PAPER = r"""\documentclass{article}
\begin{document}
$$S' = \Lambda - \beta S I - \mu S \\ I' = \beta S I - (\gamma + \mu) I$$
\end{document}
"""
SIS = 'flows = ["S -> I: b*S*I", "I -> S: g*I"]\ninitial = { S = 1 }\n'
CLAIMS = '[[claims]]\nsays = "R0 = b/g"\n'
SIMULATE = ("simulate", "sir", "--until", "1")
WRITERS = [
    "fragment sis.toml R0 -o",
    "check sis.toml --claims claims.toml -o",
    "simulate sis.toml --until 1 -o",
    "simulate sis.toml --until 1 --plot",
    "plot sis.toml r0 -o",
    "sweep sis.toml b=1,2 -o",
    "import paper.tex --force -o",
]


@pytest.fixture(autouse=True)
def inputs(run):
    for name, text in {"paper.tex": PAPER, "sis.toml": SIS, "claims.toml": CLAIMS}.items():
        Path(name).write_text(text)


def snapshot():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def assert_refused(run, command, words):
    before = snapshot()
    status, _, err = run(*command.split())
    assert status == 2 and words in err, err
    assert snapshot() == before


@pytest.mark.parametrize("flags", ["-o .", "-o . --force", "-o new/.. --force"])
def test_a_report_never_replaces_its_manuscript(run, flags):
    assert_refused(run, f"report paper.tex {flags}", "would replace the input `paper.tex`")


@pytest.mark.parametrize("command", WRITERS)
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_an_input_is_known_by_any_name(run, command, link):
    link(command.split()[1], "other.tex")
    assert_refused(run, f"{command} other.tex", "would replace the input")


@pytest.mark.parametrize("command", WRITERS)
@pytest.mark.parametrize(
    ("name", "words"), [(".", "name a file"), ("new/", "name a file"), ("sis.toml/a", "is a file")]
)
def test_folders_and_files_are_not_mixed_up(run, command, name, words):
    assert_refused(run, f"{command} {name}", words)


def test_claims_templates_and_shipped_specs_are_inputs(run, monkeypatch):
    assert_refused(run, "check sis.toml --claims claims.toml -o claims.toml", "would replace the input")
    Path("preamble.tex.j2").write_text('<% include "sis.tex" %>')
    Path("sis.tex").write_text(r"\documentclass{article}")
    assert_refused(run, "report sis.toml --templates . -o . --force", "would replace the input")
    monkeypatch.setattr("symepi.report.files.inputs.shipped_specs", lambda: {"sir": Path("sis.toml")})
    assert_refused(run, "simulate sir --until 1 -o sis.toml", "would replace the input")


def test_a_batch_protects_the_inputs_of_every_model(run):
    Path("out").mkdir()
    Path("out/sis.tex").symlink_to("../paper.tex")
    assert run("report", "sis.toml", "paper.tex", "-o", "out", "--force")[0] == 2
    first, second = symepi.batch(partial(symepi.write_report, directory="out", force=True), ["sis.toml", "paper.tex"])
    assert "would replace the input" in str(first.error) and second.error is None
    assert Path("paper.tex").read_text() == PAPER


def test_python_never_replaces_the_manuscript():
    results = symepi.analyze(symepi.load("paper.tex"))
    with pytest.raises(symepi.InputError, match="would replace the input"):
        symepi.write_report(results, ".", force=True)
    assert Path("paper.tex").read_text() == PAPER


def test_python_knows_its_input_after_an_edit_and_from_another_folder(monkeypatch):
    results = symepi.analyze(symepi.load("paper.tex"))
    Path("paper.tex").write_text("A new draft")
    Path("below").mkdir()
    monkeypatch.chdir("below")
    with pytest.raises(symepi.InputError, match="would replace the input"):
        symepi.write_report(results, "..", force=True)


def test_a_copy_of_the_input_is_no_input():
    Path("copy").mkdir()
    Path("copy/paper.tex").write_text(PAPER)
    model = symepi.load("paper.tex")
    assert model == symepi.load("copy/paper.tex")
    assert symepi.write_report(symepi.analyze(model), "copy", force=True).read_text().startswith("% Written by")


def test_a_batch_protects_the_files_of_loaded_models():
    Path("sis.tex").write_text(PAPER)
    models = [symepi.load("sis.toml"), symepi.load("sis.tex")]
    with ThreadPoolExecutor(1) as executor:
        outcomes = symepi.batch(partial(symepi.write_report, directory=".", force=True), models, executor=executor)
    assert all("would replace the input" in str(outcome.error) for outcome in outcomes)
    assert Path("sis.tex").read_text() == PAPER


def test_python_replaces_another_file_only_by_force():
    Path("sir.tex").write_text(PAPER)
    results = symepi.analyze(symepi.load("sir"))
    with pytest.raises(symepi.InputError, match="force=True"):
        symepi.write_report(results, ".")
    assert symepi.write_report(results, ".", force=True).read_text().startswith("% Written by symepi")


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("report sis.toml -o .", "sis.tex"),
        ("report sis.toml -o . --format html", "sis.html"),
        ("fragment sis.toml r0 -o part.tex", "part-references.bib"),
        ("fragment sir values -o part.tex", "part-trajectories.pdf"),
    ],
)
def test_a_picked_name_replaces_only_our_own_file(run, command, name):
    Path(name).write_text("mine\n% Written by symepi. The preamble needs amsmath\nand a pasted fragment\n")
    assert_refused(run, command, "--force")
    assert run(*command.split(), "--force")[0] == 0
    assert run(*command.split(), "--define", "g=2*b" if "sis.toml" in command else "beta=2*gamma")[0] == 0


def test_a_report_from_own_templates_is_known_again(run):
    Path("report.tex.j2").write_text("% !TEX program = lualatex\n<< formula('R0') >>")
    for flags in ([], ["--define", "g=2*b"]):
        assert run("report", "sis.toml", "--templates", ".", *flags)[0] == 0
    assert Path("reports/sis/sis.tex").read_text().startswith("% !TEX")


def is_replaced(name, old):
    return our_output(Path(name), b"new").may_replace(old)


def unmarked(content):
    return re.sub(rb"% Written by symepi.*\n", b"", content)


def test_unmarked_files_of_the_first_release_are_known(pdflatex):
    for figure in (ROOT / "reports/masks").glob("*.pdf"):
        assert is_replaced("a.pdf", unmarked(figure.read_bytes()))
    report = symepi.write_report(symepi.analyze(symepi.load("sis.toml"))).read_bytes()
    assert not our_output(Path("a.tex"), report).may_replace(unmarked(report))
    assert our_output(Path("a.tex"), unmarked(report)).may_replace(unmarked(report).replace(b"{g}", b"{h}"))
    assert is_replaced("a.pdf", unmarked(compile_pdf(report.decode(), pdflatex)[0]))


def test_the_users_own_pdfs_are_not_ours(pdflatex):
    from matplotlib.figure import Figure

    Figure(figsize=(5.6, 2.6)).savefig("mine.pdf")
    assert not is_replaced("a.pdf", Path("mine.pdf").read_bytes())
    figure = (ROOT / "reports/masks/masks-r0.pdf").read_bytes()
    paper = r"\documentclass{article}\usepackage{graphicx}\begin{document}Mine \includegraphics{a}\end{document}"
    assert not is_replaced("a.pdf", unmarked(compile_pdf(paper, pdflatex, {"a.pdf": figure})[0]))


def test_a_named_file_is_replaced_through_a_link_and_keeps_its_mode(run):
    Path("link.csv").symlink_to("real.csv")
    assert run(*SIMULATE, "-o", "link.csv")[0] == 0
    Path("real.csv").write_text("old")
    Path("real.csv").chmod(0o640)
    assert run(*SIMULATE, "-o", "link.csv")[0] == 0
    assert Path("link.csv").is_symlink() and Path("real.csv").read_text().startswith("t,S")
    assert stat.S_IMODE(Path("real.csv").stat().st_mode) == 0o640


def test_a_pipe_is_written_into(run):
    os.mkfifo("pipe")
    with ThreadPoolExecutor(1) as threads:
        read = threads.submit(Path("pipe").read_text)
        assert run("fragment", "sis.toml", "R0", "-o", "pipe")[0] == 0
    assert r"\frac{b}{g}" in read.result() and Path("pipe").is_fifo()


def test_an_open_descriptor_is_appended_to():
    Path("log").write_text("first\n")
    with Path("log").open("a") as log:
        write_files(Output(Path(f"/dev/fd/{log.fileno()}"), b"second\n"))
    assert Path("log").read_text() == "first\nsecond\n"


def test_places_that_cannot_be_written(run, monkeypatch):
    Path("loop").symlink_to("loop")
    assert_refused(run, "simulate sir --until 1 -o loop", "cannot write")
    assert_refused(run, "simulate sir --until 1 -o a.svg --plot a.svg", "the same file")
    assert_refused(run, "report sis.toml -o paper.tex", "is a file")
    monkeypatch.setattr(os, "access", lambda *_: False)  # root may write anywhere
    assert_refused(run, "report sis.toml", "read-only")


def test_one_failure_leaves_every_old_file(monkeypatch):
    write_bytes = Path.write_bytes

    def fills_up(path, content):
        if content == b"second":
            raise OSError(28, "No space left on device")
        write_bytes(path, content)

    before = snapshot()
    monkeypatch.setattr(Path, "write_bytes", fills_up)
    with pytest.raises(symepi.InputError, match="No space"):
        write_files(Output(Path("paper.tex"), b"first"), Output(Path("sis.toml"), b"second"))
    assert snapshot() == before
