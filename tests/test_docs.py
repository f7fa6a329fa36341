"""Every example in the README and the docs runs, and shows what it says.

A `console` block runs as printed and its output must match, with ... for anything. An `sh` block
holds long commands, which run cut short. A page's `pycon` and `python` blocks share their names.
"""

import doctest
import inspect
import os
import re
import shlex
import shutil
import subprocess
import sys
from itertools import chain
from pathlib import Path

import numpy as np
import pytest

from proofs_check.catalogue import ASSUMED, CLAIMS
from smdp_ref import __all__ as public_names
from smdp_ref.annotated.notes import claims
from smdp_ref.cli.main import COMMANDS, main
from smdp_ref.paper.updates import feedback
from smdp_ref.study.reproduction import Plan
from tests.scripts.claim_faults import FAULTS
from tests.scripts.claims import node, status

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
TEXT = {name: path.read_text(encoding="utf-8") for name, path in PAGES.items()}
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
CUT_SHORT = {
    "airline": ["--steps", "2000", "--flights", "10"],
    "compare": ["--quick", "--seeds", "1"],
    "learn": ["--steps", "2000"],
    "check": ["--examples", "2"],
}


def blocks(page, *kinds):
    found = re.findall(r"^```(\w*)\n(.*?)^```", TEXT[page], re.DOTALL | re.MULTILINE)
    assert {kind for kind, _ in found} <= {"console", "sh", "pycon", "python", "text"}
    return [(kind, body) for kind, body in found if kind in kinds]


@pytest.fixture(autouse=True)
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs/examples", tmp_path / "docs/examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    for name in ("FULL", "QUICK"):
        monkeypatch.setattr(f"smdp_ref.cli.reproduce.{name}", Plan(1, 2, 2, 1))


def run_cut_short(line):
    words = shlex.split(line, comments=True)
    if words[0] == "smdp-ref":
        end = words.index("--") if "--" in words else len(words)
        assert main([*words[1:end], *CUT_SHORT.get(words[1], []), *words[end:]]) == 0
    elif words[0] == "make":  # CI's own commands, and those that take minutes
        subprocess.run([*words, "--dry-run"], cwd=ROOT, check=True)
    elif words != ["source", ".venv/bin/activate"]:
        subprocess.run(words, check=True)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console", "sh")])
def test_commands(page, request):
    if re.search(r"^(\$ )?cc ", TEXT[page], re.MULTILINE):
        request.getfixturevalue("compiler")
    for kind, body in blocks(page, "console", "sh"):
        if kind == "sh":
            for line in body.splitlines():
                run_cut_short(line)
            continue
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", body, re.MULTILINE):
            out = subprocess.check_output(command, shell=True, encoding="utf-8")
            assert doctest.OutputChecker().check_output(shown, out, FLAGS), out


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon", "python")])
def test_python(page):
    names = {}
    for kind, body in blocks(page, "pycon", "python"):
        if "import jax" in body or ("mdptoolbox" in body and page == "checking.md"):
            continue  # `make test-outside` runs it.
        if kind == "python":
            exec(body, names)
            for name in re.findall(r"^def (test_\w+)", body, re.MULTILINE):
                names[name]()
        else:
            example = doctest.DocTestParser().get_doctest(body, names, page, page, 0)
            assert (
                not doctest.DocTestRunner(optionflags=FLAGS).run(example, clear_globs=False).failed
            )
            names = example.globs


def test_the_readmes_equation_is_the_shipped_one():
    [shown] = [body for _, body in blocks("README.md", "python") if "def feedback" in body]
    source = inspect.getsource(feedback).splitlines()
    assert shown.splitlines()[-2:] == [source[0], source[-1]]


def test_the_readmes_check_fails_as_it_says():
    [shown] = [body for _, body in blocks("README.md", "python") if "assert_conforms" in body]
    with np.errstate(all="ignore"), pytest.raises(AssertionError, match="differs in Step 2"):
        exec(shown.replace(" - max(preferences)", ""), {})


def test_the_protocol_dialogue_is_what_the_reference_says():
    dialogue = re.findall(r"^→ (.*)\n← (.*)", TEXT["protocol.md"], re.MULTILINE)
    request, reply = dialogue[-1]
    assert subprocess.check_output(["smdp-ref", "serve"], input=request, text=True).strip() == reply


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", TEXT[page]):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_reference_pages_are_complete():
    assert [name for name in public_names if f"`{name}" not in TEXT["python.md"]] == []
    assert [name for name in COMMANDS if f"| `{name}" not in TEXT["commands.md"]] == []
    assert [page for page in PAGES if page != "README.md" and page not in TEXT["README.md"]] == []


def test_the_claims_page_has_every_proof_and_the_status_that_its_checks_give():
    for claim in claims():
        assert re.sub(r",[^;]*", "", claim.status) == status(claim), claim.statement
    listed = {check for claim in claims() for check in claim.checks}
    assert {claim.name for claim in CLAIMS} | ASSUMED <= listed
    assert all(map(node, listed - ASSUMED))


def test_each_check_on_the_claims_page_has_faults_that_can_be_planted():
    assert {check for claim in claims() for check in claim.checks} - ASSUMED == set(FAULTS)
    for module, old, new in chain(*FAULTS.values()):
        source = (ROOT / f"reference/smdp_ref/{module}.py").read_text(encoding="utf-8")
        assert source.count(old) == 1, old
        compile(source.replace(old, new), module, "exec")
