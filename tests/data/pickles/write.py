"""How these pickles were written. Run it only with commit a428d7e on the path, from this folder."""

import lzma
import pickle
import tempfile
from pathlib import Path

import symepi


def write(name, value, protocol):
    Path(f"{name}.pickle.xz").write_bytes(lzma.compress(pickle.dumps(value, protocol)))


def load(name, **options):
    """By a relative path, since a model with claims keeps it."""
    return symepi.load(f"../../../specs/{name}.toml", **options)


def read_through(name, **options):
    results = symepi.analyze(load(name, **options))
    symepi.to_json(results)
    with tempfile.TemporaryDirectory() as folder:
        symepi.write_report(results, folder, format="html")
    return results


write("fresh", [symepi.load("../format_1.toml"), symepi.analyze(load("masks", scenario="endemic"))], 2)
write("vsiqr", read_through("vsiqr"), 3)
write("latent_delay", read_through("latent_delay"), 4)
write("staged_immunity", read_through("staged_immunity"), 5)

leaky = read_through("leaky_vaccine")
sections = ("checks", "dfe", "r0", "assumptions", "critical", "endemic", "bifurcation", "sensitivity")
write("parts", {section: getattr(leaky, section) for section in sections}, 4)

sir = load("sir")
studies = {
    "review": symepi.check_claims(load("hospital")),
    "trajectory": symepi.simulate(sir, 1),
    "sweep": symepi.sweep(load("seirs"), {"beta": [0.5]}),
    "outcomes": symepi.batch(symepi.to_json, ["missing.toml"]),
}
studies["outcomes"].append(type(studies["outcomes"][0])(sir, read_through("sir")))
write("studies", studies, 4)
