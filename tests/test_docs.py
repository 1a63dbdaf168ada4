"""Runs every example of the manual, each page in order in an empty folder."""

import re
import shlex
import subprocess
import sys
import types
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|sh|toml)\n(.*?)^```", re.MULTILINE | re.DOTALL)

# These build or install the project, which `make test` itself has just done.
SET_UP = ("make", "pip", "python3", "source", "git", "cd", "cargo")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.name
)
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    module = types.ModuleType("manual")  # a real module, so that its functions pickle
    monkeypatch.setitem(sys.modules, "manual", module)
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(compile(code.replace('"__main__"', '"manual"'), page.name, "exec"), vars(module))
        elif language == "sh":
            print(run_commands(code))
        elif name := re.match(r"# (\S+\.toml)\n", code):
            Path(name[1]).write_text(code, "utf-8")
    assert "is weak" not in " ".join(capsys.readouterr().out.split())


def run_commands(code):
    skipped = "".join(f"{name}() {{ :; }}\n" for name in SET_UP)
    code = re.sub(
        r"^(.*?) +# exit 3$", r"status=0; \1 || status=$?; test $status = 3", code, flags=re.M
    )
    script = (
        f'callcenter() {{ {shlex.quote(sys.executable)} -m callcenter_rs "$@"; }}\n{skipped}{code}'
    )
    ran = subprocess.run(["bash", "-ec", script], capture_output=True, text=True)
    assert ran.returncode == 0, f"{code}\n{ran.stderr}"
    return ran.stdout + ran.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
