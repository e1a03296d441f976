import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from ctrp_wishart.cli import main

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"```(python|sh)\n(.*?)```", re.DOTALL)
COMMAND = re.compile(r"^(?:\.venv/bin/)?ctrp-wishart (.*)", re.MULTILINE)
ANALYSES = ("ctrp", "demo", "run")
QUICK = ["--k", "2", "--methods", "bayes", "--draws", "100", "--resamples", "2"]


def examples(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def run(language, code):
    if language == "python":
        exec(code, {})
    for line in COMMAND.findall(code) if language == "sh" else ():
        words = shlex.split(line, comments=True)
        result = CliRunner().invoke(
            main, words + QUICK * (words[0] in ANALYSES), catch_exceptions=False
        )
        assert result.exit_code == 0, result.stderr
        print(result.stdout)


@pytest.mark.parametrize(
    "page",
    [page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if examples(page)],
    ids=lambda page: page.name,
)
def test_the_examples_run(page, tmp_path, monkeypatch, request, capsys):
    if any(re.search("erlotinib|load_reference", code) for _, code in examples(page)):
        monkeypatch.setenv("CTRP_WISHART_DATA", str(request.getfixturevalue("shared") / "data"))
    monkeypatch.chdir(tmp_path)
    if page.name == "README.md":  # The tutorial's files stand in for the reader's own.
        run(*examples(ROOT / "docs/new-screen.md")[0])
        run(*examples(ROOT / "docs/compare.md")[1])
    for example in examples(page):
        run(*example)
    assert capsys.readouterr().out.strip()


def test_links_lead_to_files():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for target in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
