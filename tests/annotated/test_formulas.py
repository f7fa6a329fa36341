import inspect
import math
import re
from fractions import Fraction
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from smdp_ref import PAPER_SETTINGS, SMDP, small_case
from smdp_ref.annotated.entries import parts
from smdp_ref.annotated.indexing import over_index
from smdp_ref.annotated.notes import claims, notes
from smdp_ref.annotated.page import page
from smdp_ref.annotated.printing import mathml, text
from smdp_ref.annotated.terms import Line, family, symbol
from smdp_ref.annotated.worked import worked_steps
from smdp_ref.extensions.schedules import SCHEDULES
from smdp_ref.paper import bellman, booking_state, emsr, updates
from smdp_ref.study.tracing import trace
from tests.benchmarks.models import LINKS, planted, random_rows
from tests.known_answers import MODELS


@pytest.fixture(autouse=True)
def short_run(monkeypatch):
    monkeypatch.setattr("smdp_ref.annotated.page._LONG_RUN", 500)


def made(model=None):
    return page(model or small_case(9), "a model", PAPER_SETTINGS, 12, 0)


def value_of(node):
    """MathML with numbers, as Python."""
    inner = [value_of(each) for each in node]
    if node.tag in ("mfrac", "msup"):
        return f"(({inner[0]}){'/' if node.tag == 'mfrac' else '**'}({inner[1]}))"
    if node.tag == "mspace":
        return "*"
    return (node.text or "").translate(str.maketrans("−×·{}", "-**()")) + "".join(inner)


def combined(children):
    signs = st.sampled_from(["__add__", "__sub__", "__mul__", "__truediv__"])
    pairs = st.tuples(children, signs, children).filter(lambda each: abs(each[2].value) > 1e-3)
    return pairs.map(lambda x: getattr(x[0], x[1])(x[2])) | children.map(lambda term: -term)


leaves = st.sampled_from([2, 3, -5, 0.25, 7e-3, -1e7]).map(lambda value: symbol("x", value))


@given(st.recursive(leaves, combined, max_leaves=4))
def test_what_is_printed_evaluates_to_the_value(term):
    plain = text(term, numbers=True).replace("×", "*")
    marked = value_of(ElementTree.fromstring(mathml(Line("", term), numbers=True))).partition("=")[
        0
    ]
    assert eval(plain) == eval(marked) == pytest.approx(term.value)


@pytest.mark.parametrize("name", SCHEDULES)
def test_the_terms_give_the_records_own_numbers(name):
    for worked in worked_steps(trace(small_case(10), SCHEDULES[name], 30, 1)[0], SCHEDULES[name]):
        step = worked.traced.step
        lines = worked.feedback, *worked.sizes, worked.preference, worked.value, worked.rho
        expected = step.feedback, *step.step_sizes, step.unprojected, step.value, step.rho
        assert tuple(line.term.value for line in lines) == expected
        assert worked.sizes[0].term.parts


@pytest.mark.parametrize(
    ("function", "old", "new", "before", "after"),
    [
        (updates.feedback, "reward - rho", "reward + rho", "F = r - ρ t + λ", "F = r + ρ t + λ"),
        (
            bellman.action_value,
            ") - rho",
            ") + rho",
            "B(i, a) = r̄(i, a) - ρ",
            "B(i, a) = r̄(i, a) + ρ",
        ),
        (emsr.booking_limits, "seats - math", "seats + math", "seats - ⌊y_2⌋", "seats + ⌊y_2⌋"),
        (booking_state.revenue_index, "fare * sold", "fare / sold", "^3 f_j s_j", "^3 f_j / s_j"),
    ],
)
def test_a_changed_sign_changes_the_formula(monkeypatch, function, old, new, before, after):
    assert (before in made(), after in made()) == (True, False)
    scope = dict(function.__globals__)
    source = "\n" * (function.__code__.co_firstlineno - 1) + inspect.getsource(function)
    exec(compile(source.replace(old, new), function.__code__.co_filename, "exec"), scope)
    monkeypatch.setattr(function, "__code__", scope[function.__name__].__code__)
    assert (before in (changed := made(ONE_ACTION)), after in changed) == (False, True)


ONE_ACTION = SMDP([[[(0, 0.5, 1, 1), (1, 0.5, 2, 1)]], [[(0, 1, 3, 2)]]])


def test_every_sum_on_the_page_is_right():
    names = {"exp": math.exp, "log": math.log, "min": min, "floor": math.floor}
    names |= {"max": max, "argmax": lambda *x: x.index(max(x)) + 1}
    found = re.findall(r'class="formula numbers">(<math.*?</math>)', made())
    sums = [ElementTree.fromstring(each) for each in found if "|" not in each and "⌊" not in each]
    checked = 0
    for node in sums:
        *_, left, right = re.split("[=←≥]", "=" + "".join(value_of(each) for each in node[1:]))
        if (
            left
            and not left.startswith(("+", "-", "*"))
            and "<mi>" in ElementTree.tostring(node[0], "unicode")
        ):
            size = max(float(each) for each in re.findall(r"\d[\d.]*", left))
            assert eval(left, names) == pytest.approx(eval(right), abs=2e-5 * size), left
            checked += 1
    assert checked > 130


def test_sums_and_limits_are_written_as_in_the_paper():
    html = made()
    for formula in (
        "B(i, a) = r̄(i, a) - ρ t̄(i, a) + Σ_j p(i, a, j) V(j)",
        "V(i) = max_a B(i, a)",
        "lim_{k → ∞} γ / β = 0",
        "lim_{k → ∞} β / α = 0",
        "PI = (Σ_{j = 1}^3 f_j s_j) / D",
    ):
        assert f'alttext="{formula}"' in html


def test_a_sum_with_a_wrong_index_stays_written_out():
    p = family("p({})", "j", [1, 2, 3])
    v = family("V({})", "j", [4, 5, 6])

    def written(*parts):
        return text(over_index("Σ", parts[0] + parts[1], parts))

    assert written(p[0] * v[0], p[1] * v[1]) == "Σ_j p(j) V(j)"
    assert written(p[0] * v[0], p[1] * v[0]) == "p(j_1) V(j_1) + p(j_2) V(j_1)"
    assert written(p[0] * v[0], p[2] * v[2]) == "p(j_1) V(j_1) + p(j_3) V(j_3)"


def test_the_algorithm_is_unfolded_and_every_entry_has_words_of_its_own():
    assert re.search(r'class="source" open>\s*<summary>critic.take_step<', made())
    assert all(each.gloss for part in parts() for each in part.entries if each.title)


def test_the_page_has_every_erratum_and_reading_and_names_real_claims():
    html, checks = made(), {check for claim in claims() for check in claim.checks}
    assert len(notes()) == 13 + 12
    assert [name for name in notes() if f"<b>{name}</b>" not in html] == []
    assert {name for part in parts() for each in part.entries for name in each.claims} <= checks


def test_each_refuted_badge_stands_under_whose_statement_it_is():
    groups = re.findall(r"<dt>(.*?):</dt>(.*?)(?=<dt>|</dl>)", made(), re.DOTALL)
    refuted = {
        statement: whose
        for whose, items in groups
        for statement in re.findall(r"refuted</span> (.*?)</dd>", items)
    }
    papers = [statement for statement, whose in refuted.items() if whose == "The paper says"]
    guesses = [statement for statement, whose in refuted.items() if "not in the paper" in whose]
    assert (len(refuted), len(papers), len(guesses)) == (13, 8, 5)
    # What the paper says and gets wrong has an erratum, and nothing else has.
    assert [statement for statement in refuted if "(Erratum" in statement] == papers


class Tags(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.found, self.links = set(), set()
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.found.add(tag)
        self.links |= {value for name, value in attributes if name in ("href", "src")}


def test_labels_stay_text_and_nothing_is_loaded():
    labels = ["</script><img src=x>", '"><blink>{{ 7 * 7 }}']
    html = made(SMDP(small_case(9).rows, labels, [labels, labels]))
    tags = Tags(html)
    assert not tags.found & {"img", "blink"}
    assert "{{ 7 * 7 }}" in html
    assert {link for link in tags.links if not link.startswith("#")} == {"data:,"}


@pytest.mark.parametrize(
    "rows",
    [
        *(known.model.rows for known in MODELS.values()),
        [[[(0, 1, 0, 1)]]],
        [[[(0, 1, 1e100, 1e-100)], [(0, 1, -1e100, 1e100)]]],
        [[[(0, 1 - Fraction(1, 10**320), 1, 1), (1, "1e-320", 1, 1)]], [[(1, 1, 0, 1)]]],
        [[[(0, 1, n, 1)] for n in range(300)]],
        random_rows(30, 30),
        planted(LINKS["random"], 2000)[0],
    ],
)
def test_any_model_gets_a_page_of_about_the_same_size(rows):
    assert 300_000 < len(made(SMDP(rows)).encode()) < 600_000


def test_the_picture_of_theorem_2_has_its_dots_where_the_steps_meet_the_diagonal():
    own, trap = re.findall(r"<figure>.*?</figure>", made(), re.DOTALL)
    assert (own.count("resting"), trap.count("resting"), trap.count("parting")) == (1, 2, 1)
    assert f"{28 / 17:.6g}, {23 / 13:.6g}" in trap
    steps = [[*map(float, x)] for x in re.findall(r"M([\d.]+) ([\d.]+)H([\d.]+)V", trap)]
    for x, y in (map(float, each) for each in re.findall(r'resting" cx="(.*?)" cy="(.*?)"', trap)):
        assert (x - 64) / 480 == pytest.approx((256 - y) / 246, abs=1e-3)
        assert any(left <= x <= right and height == y for left, height, right in steps)
