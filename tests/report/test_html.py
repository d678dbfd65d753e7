import json
import os
import re
import shutil
import subprocess
from functools import cache
from html.parser import HTMLParser

import pytest

import symepi
from symepi.report.html.page import FLOWS, html_page
from symepi.report.latex.document import Document
from tests.analysis.test_kinds_of_model import KINDS
from tests.oracle import analysed, from_spec, shipped

HOSTILE = r"50% & a_b $x$ \input{x} <script>alert(1)</script> ~#} [é 漢 ą] --"
PROBE = """<!DOCTYPE html><iframe src="page.html" style="border: 0; width: WIDTHpx; height: 800px"></iframe><script>
const frame = document.querySelector("iframe");
frame.onload = async () => {
  const page = frame.contentDocument, all = (selector) => [...page.querySelectorAll(selector)];
  let copied;
  frame.contentWindow.navigator.clipboard.writeText = async (text) => (copied = text);
  page.querySelector(".copy").click();
  await 0;
  const [above, below] = [...page.querySelector("mfrac").children].map((x) => x.getBoundingClientRect());
  document.body.textContent = JSON.stringify({
    excess: page.documentElement.scrollWidth - WIDTH,
    scrolling: all(".display > div").filter((x) => x.scrollWidth > x.clientWidth + 2).length / all(".display").length,
    broken: all("a").filter((a) => !page.getElementById(decodeURIComponent(a.hash.slice(1)))).length,
    pictures: all(".picture svg").filter((x) => x.getBoundingClientRect().height > 50).length,
    fetched: frame.contentWindow.performance.getEntriesByType("resource").length,
    stacked: above.bottom <= below.top,
    copied,
  });
};
</script>"""


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.open, self.tags, self.text = [], [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.open += [] if tag in ("meta", "br", "wbr") else [tag]

    def handle_endtag(self, tag):
        assert self.open.pop() == tag

    def handle_data(self, data):
        self.text += "" if {"style", "script"} & set(self.open) else data


def page_of(results):
    return html_page(Document(results, {FLOWS: FLOWS}), {})


@cache
def whole(folder):
    return symepi.write_report(shipped("waning_delay"), folder, format="html").read_text("utf-8")


@pytest.mark.parametrize("name", ["two_dose", "two_group", "tb_reinfection", "latent_delay", "two_strain", "sir"])
def test_no_latex_is_left_and_each_element_is_closed(name):
    page = Page(page_of(shipped(name)))
    assert not page.open and not re.search(r"[\\$&\0]|\?", page.text)


def test_models_without_values():
    assert all("\\" not in Page(page_of(analysed(equations))).text for equations, *_ in list(KINDS.values())[:4])


def test_a_sentence_is_that_of_the_latex_report():
    sentence = "counts the infections along one route"
    assert sentence in Document(shipped("water_borne")).whole() and sentence in page_of(shipped("water_borne"))


def test_users_text_stays_text(tmp_path):
    spec = f"""name = '{HOSTILE}'
description = '{HOSTILE}'
flows = ["-> S: m", "S ->: m*S", "S -> I: b*S*I", "I ->: I"]
parameters = {{ m = {{ value = 1, about = '{HOSTILE}' }}, b = 2 }}
scenarios.'{HOSTILE}'.about = '{HOSTILE}'
"""
    path = symepi.write_report(symepi.analyze(from_spec(tmp_path, spec)), tmp_path, format="html")
    page = Page(path.read_text("utf-8"))
    assert page.text.count(HOSTILE) == 6 and page.tags.count("script") == 1 and not page.open


@pytest.mark.parametrize(("width", "scrolling"), [(1280, 0.03), (375, 0.3)])
def test_in_a_browser(tmp_path, tmp_path_factory, width, scrolling):
    chromium = shutil.which("chromium") or pytest.skip("chromium is not installed")
    (tmp_path / "page.html").write_text(whole(tmp_path_factory.getbasetemp()), "utf-8")
    (tmp_path / "probe.html").write_text(PROBE.replace("WIDTH", str(width)))
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
    flags += " disable-sync allow-file-access-from-files virtual-time-budget=5000 dump-dom"
    flags += " no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    command = [chromium, *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={tmp_path / 'profile'}"]
    shown = subprocess.run([*command, (tmp_path / "probe.html").as_uri()], capture_output=True, text=True, check=True)
    found = json.loads(Page(shown.stdout).text.strip())
    assert found["excess"] <= 0 and found["scrolling"] <= scrolling and found["stacked"]
    assert (found["broken"], found["fetched"], found["pictures"]) == (0, 0, 8)
    assert found["copied"].startswith(r"\mathcal{R}_0 = \frac{\alpha")
