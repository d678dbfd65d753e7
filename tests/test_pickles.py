"""Pickles of version 0.1.0 still load, and a new one does not depend on where a class lives."""

import importlib
import io
import lzma
import pickle
import subprocess
import sys
from dataclasses import replace

import pytest
from pytest import approx

import symepi
from tests.oracle import EXPECTED, ROOT

FOLDER = ROOT / "tests/data/pickles"


def old(name):
    return pickle.loads(lzma.decompress((FOLDER / f"{name}.pickle.xz").read_bytes()))


def expected(name, scenario="default"):
    return EXPECTED[name]["scenarios"][scenario]


def test_old_pickles_load_in_a_process_that_has_not_imported_symepi():
    code = "import lzma, pickle, sys\nfor path in sys.argv[1:]: print(type(pickle.load(lzma.open(path))).__name__)"
    paths = [FOLDER / f"{name}.pickle.xz" for name in ("vsiqr", "fresh", "parts")]
    run = subprocess.run([sys.executable, "-c", code, *paths], cwd=ROOT, capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["Results", "list", "dict"]


def test_an_old_model_and_unread_results():
    model, results = old("fresh")
    read = symepi.load(ROOT / "tests/data/format_1.toml")
    assert model == replace(read, claims=(read.claims[0], "../format_1.toml"))
    assert results.r0.value == approx(expected("masks", "endemic")["r0"])


@pytest.mark.parametrize("name", ["vsiqr", "latent_delay", "staged_immunity"])
def test_old_results_that_were_read_through(name):
    results = old(name)
    assert results.r0.value == approx(expected(name)["r0"])
    assert symepi.to_json(results) == symepi.to_json(symepi.analyze(results.model))
    assert results.model.equations == symepi.load(name).equations


@pytest.mark.parametrize("is_pickled_again", [False, True])
def test_old_parts_keep_their_attributes(is_pickled_again):
    parts, truth = old("parts"), expected("leaky_vaccine")
    if is_pickled_again:
        parts = pickle.loads(pickle.dumps(parts))
    assert parts["r0"].value == approx(truth["r0"])
    assert parts["dfe"].values == approx(truth["dfe"])
    assert parts["dfe"].stable_below_threshold.status == "proved"
    assert parts["checks"].non_negative.status == "proved"
    assert {statement.status for statement in parts["assumptions"].values()} == {"proved"}
    assert list(parts["critical"]["beta"].values) == approx([6 / truth["r0"]])
    assert [point.values for point in parts["endemic"].points] == [approx(p["values"]) for p in truth["endemic"]]
    assert parts["bifurcation"].critical_r0 == approx(truth["bifurcation"]["critical_r0"])
    assert {p: index.value for p, index in parts["sensitivity"].items()} == approx(truth["sensitivity"])


def test_old_studies_and_errors():
    studies = old("studies")
    claim = symepi.to_json(studies["review"])["claims"][1]
    assert (claim["id"], claim["verdict"]) == ("endemic-s", "fails")
    assert studies["trajectory"].values["S"][0] == 999
    (row,) = studies["sweep"].rows
    assert row.dfe.values == approx(expected("seirs")["dfe"])
    assert row.endemic[0].values == approx(expected("seirs")["endemic"][0]["values"])
    failed, done = studies["outcomes"]
    assert isinstance(failed.error, symepi.InputError) and "missing.toml" in str(failed.error)
    assert done.value.r0.value == approx(3)


@pytest.mark.parametrize("protocol", range(2, pickle.HIGHEST_PROTOCOL + 1))
@pytest.mark.parametrize("spec", ["latent_delay", ROOT / "tests/data/format_1.toml"])
def test_a_new_pickle_names_one_function_of_symepi(spec, protocol):
    named = set()

    class Watching(pickle.Unpickler):
        def find_class(self, module, name):
            named.add(f"{module}.{name}")
            return super().find_class(module, name)

    results = symepi.analyze(symepi.load(spec))
    formula = results.r0.formula
    copy = Watching(io.BytesIO(pickle.dumps(results, protocol))).load()
    assert {name for name in named if name.startswith("symepi")} == {"symepi.pickles.restore"}
    assert (copy.model, copy.model.files, copy.r0.formula) == (results.model, results.model.files, formula)


def test_mistaken_imports_still_fail():
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("symepi.analysis.nowhere")
    with pytest.raises(ImportError):
        from symepi.analysis.endemic import Nothing  # noqa: F401
    with pytest.raises(ImportError):
        from symepi.analysis.threshold import threshold_stability  # noqa: F401
    with pytest.raises(ImportError, match="only serves old pickles"):
        importlib.import_module("symepi.analysis.statement").Statement("proved", "")
