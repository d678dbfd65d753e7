"""One verdict for each statement, wherever it is shown."""

import pkgutil
import re
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest

import symepi
from symepi.analysis.statements.proof import Proof
from symepi.analysis.statements.table import TABLE
from symepi.model.claims import THEOREMS
from symepi.report.latex.document import Document
from symepi.report.terminal.pages import headline
from tests.oracle import EXPECTED
from tests.published import PUBLISHED, published

OPPOSITE = {"proved": "refuted", "refuted": "proved", "undecided": "undecided"}
IN_A_CHECK = {"proved": "holds", "refuted": "fails", "undecided": "undecided"}
SAID = [topic for topic in TABLE.values() if topic.sentences]


@cache
def results_of(name):
    return published(name) if name in PUBLISHED else symepi.analyze(symepi.load(name))


def status_in(data, topic):
    if topic.key == "never_backward":
        return OPPOSITE[data["bifurcation"]["backward_possible"]["status"]]
    return data[topic.result][topic.key]["status"]


@pytest.mark.parametrize("name", [*EXPECTED, *PUBLISHED])
def test_all_views_agree(name, tmp_path):
    results = results_of(name)
    data, terminal = symepi.to_json(results), headline(results)
    summary = Document(results).section("summary", stands_alone=True)
    rows = summary[summary.index(r"\midrule") : summary.index(r"\bottomrule")].splitlines()[1:]
    (claims := tmp_path / "claims.toml").write_text("".join(f'[[claims]]\nsays = "{t.sentences[0]}"\n' for t in SAID))
    checked = symepi.check_claims(results, claims).claims
    lines = re.findall(r"^  (proved|refuted|undecided) +(.*)$", terminal, re.MULTILINE)
    assert [status for status, _ in lines] == [re.search(r"& (?:\\textbf\{)?([a-z ]+?)\}? \\\\", r)[1] for r in rows]
    assert len(lines) >= 5
    for topic, claim in zip(SAID, checked, strict=True):
        status = status_in(data, topic)
        assert claim.verdict == IN_A_CHECK[status], topic.key
        assert all(shown == status for shown, wording in lines if wording.startswith(topic.wording)), topic.key


@pytest.mark.parametrize("name", PUBLISHED)
def test_nothing_contradicts_what_is_known(name):
    data = symepi.to_json(results_of(name))
    for path, truth in PUBLISHED[name].get("truth", {}).items():
        part, key = path.split(".")
        assert data[part][key]["status"] in ("undecided", "proved" if truth else "refuted"), path


def test_nearly_all_statements_of_the_published_models_are_decided():
    keys = ("stable_below", "globally_stable_below", "unique_above", "stable_above")
    statuses = []
    for name in PUBLISHED:
        verdicts = published(name).derivation.verdicts
        statuses += [verdicts[f"{key}_threshold"].status for key in keys]
        statuses.append(verdicts["never_backward"].status)
    assert len(statuses) == 90
    assert statuses.count("undecided") <= 5


def test_the_given_values_are_a_counterexample():
    """There TB alone and HIV alone each have an endemic state, which the other disease can invade."""
    endemic = results_of("hiv_tb").endemic
    statements = (endemic.unique_above_threshold, endemic.stable_above_threshold)
    assert [s.status for s in (*statements, endemic.globally_stable_above_threshold)] == ["refuted"] * 3


def test_a_backward_bifurcation_refutes_global_stability_without_rational_rates():
    results = results_of("media_exponential")
    statement = results.dfe.globally_stable_below_threshold
    assert statement.status == "refuted"
    values = {p: str(value) for p, value in statement.counterexample.items()}
    there = symepi.analyze(symepi.load(results.model.files[0], values=values))
    assert there.r0.value < 1 and there.endemic.points


def test_a_proof_for_zero_delay_settles_no_global_statement():
    results = results_of("latent_delay")
    assert results.dfe.globally_stable_below_threshold.status == "undecided" and results.dfe.lyapunov


def test_the_order_of_reading_changes_no_verdict():
    forwards, backwards = (symepi.analyze(symepi.load("tb_reinfection")).derivation.verdicts for _ in range(2))
    assert [backwards[key] for key in reversed(TABLE)][::-1] == [forwards[key] for key in TABLE]


def kinds_of(base):
    return [kind for child in base.__subclasses__() for kind in (child, *kinds_of(child))]


def test_each_method_has_its_template_and_each_sentence_can_be_read():
    templates = Path(symepi.__file__).parent / "report" / "templates" / "proofs"
    for module in pkgutil.walk_packages(symepi.analysis.__path__, "symepi.analysis."):
        import_module(module.name)
    modules = {kind.__module__ for kind in kinds_of(Proof) if not kinds_of(kind)}
    names = [module.rpartition(".")[2] for module in modules]
    assert sorted(names) == sorted(path.name.split(".")[0] for path in templates.glob("*.j2"))
    assert all(import_module(module).__doc__ for module in modules)
    assert {sentence for topic in SAID for sentence in topic.sentences} <= set(THEOREMS)
