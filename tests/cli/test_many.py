import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from pytest import approx

import symepi
from tests.oracle import EXPECTED

SIS = 'flows = ["S -> I: b*S*I", "I -> S: g*I"]\ninitial = { S = 1 }\n[[claims]]\nsays = "R0 = %s"\n'


@pytest.fixture
def specs(run):
    for name, text in {"right": SIS % "b/g", "wrong": SIS % "g/b", "bad": "equations = 1"}.items():
        Path(f"{name}.toml").write_text(text)


def test_report_carries_on_past_a_bad_model(run, specs):
    status, out, err = run("report", "right.toml", "bad.toml", "wrong.toml", "-o", "out")
    assert status == 2 and sorted(path.name for path in Path("out").iterdir()) == ["right.tex", "wrong.tex"]
    assert "2 of 3 models done" in out and "bad.toml    error: text is expected" in out and "bad.toml:1:" in err


def test_check_gives_the_worst_status_and_one_json(run, specs):
    assert run("check", "right.toml", "wrong.toml")[0] == 1
    status, out, _ = run("check", "wrong.toml", "bad.toml", "right.toml", "--json")
    wrong, bad, right = json.loads(out)["models"]
    assert (status, wrong["claims"][0]["verdict"], right["claims"][0]["verdict"]) == (2, "fails", "holds")
    assert bad == {"model": "bad.toml", "error": "error: text is expected here"}


def test_two_models_never_share_a_file(run):
    assert "same files" in run("report", "a/m.toml", "b/m.tex")[2]
    assert "one file" in run("check", "vsiqr", "masks", "-o", "x.tex")[2]


def assert_batch(executor):
    first, missing, last = symepi.batch(symepi.to_json, ["sir", "nothing", symepi.load("seirs")], executor=executor)
    assert isinstance(missing.error, symepi.InputError) and (missing.model, missing.value) == ("nothing", None)
    expected = [EXPECTED[name]["scenarios"]["default"]["r0"] for name in ("sir", "seirs")]
    assert [outcome.value["r0"]["value"] for outcome in (first, last)] == approx(expected)
    (checked,) = symepi.batch(symepi.check_claims, ["vsiqr"], executor=executor)
    assert checked.value.count("fails") == 1


def test_a_batch_on_processes_and_on_threads():
    assert_batch(None)
    with ThreadPoolExecutor(2) as threads:
        assert_batch(threads)


def test_a_batch_on_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**settings) as cluster, distributed.Client(cluster) as client:
        assert_batch(client.get_executor())
        results = client.submit(symepi.analyze, symepi.load("sir")).result()
        assert results.r0.value == approx(EXPECTED["sir"]["scenarios"]["default"]["r0"])
