"""The page in headless Chromium. `make test-browser` runs these."""

import os
import shutil

import pytest

from smdp_ref.cli.main import main

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    from playwright.sync_api import sync_playwright

    path = tmp_path_factory.mktemp("page") / "spec.html"
    assert main(["annotate", "--out", str(path)]) == 0
    found = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    assert found, "install Chromium, or name it in CHROMIUM"
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=found)

        def open_page(**options):
            page, trouble = browser.new_page(**options), []
            page.on("request", lambda each: each.url == path.as_uri() or trouble.append(each.url))
            page.on("pageerror", lambda error: trouble.append(error))
            page.goto(path.as_uri())
            assert trouble == []
            return page

        yield open_page


def shown(page):
    return [text.partition(",")[0] for text in page.locator(".frame:visible h3").all_inner_texts()]


def test_the_stepper_goes_forwards_and_back_by_keyboard(opened):
    page = opened()
    page.focus("#back")
    for key, k in [("Enter", 1), ("Tab", 1), ("End", 12), ("ArrowLeft", 11), ("Tab", 11),
                   ("Space", 12), ("Space", 12), ("ArrowLeft", 11)]:  # fmt: skip
        page.keyboard.press(key)
        assert shown(page) == [f"k = {k}"]
    assert page.locator(".frame:visible .arrow.marked").count() == 1
    assert page.locator(".frame:visible .changed").count() == 5


def test_without_javascript_every_step_is_there(opened):
    page = opened(java_script_enabled=False)
    assert shown(page) == [f"k = {k}" for k in range(1, 13)]
    assert not page.is_visible("#next")


@pytest.mark.parametrize("width", [320, 1280])
def test_nothing_is_wider_than_the_screen_and_fractions_are_stacked(opened, width):
    page = opened(viewport={"width": width, "height": 800})
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") == width
    top, bottom = (each.bounding_box() for each in page.locator("mfrac > mrow").all()[:2])
    assert top["y"] + top["height"] <= bottom["y"]


CONTRASTS = """() => {
  const light = (colour) => colour.match(/[\\d.]+/g).slice(0, 3)
    .reduce((sum, c, n) => sum + [0.2126, 0.7152, 0.0722][n] * (c / 255) ** 2.2, 0.05);
  const behind = (each) => {
    const colour = getComputedStyle(each).backgroundColor;
    return colour === "rgba(0, 0, 0, 0)" ? behind(each.parentElement) : colour;
  };
  const ratios = [...document.querySelectorAll("p, a, h4, td, span, math, summary")]
    .filter((each) => each.textContent.trim())
    .map((each) => light(getComputedStyle(each).color) / light(behind(each)));
  return [light(behind(document.body)), Math.min(...ratios.map((x) => Math.max(x, 1 / x)))];
}"""


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_all_text_can_be_read_in_light_and_dark(opened, scheme):
    """4.5 is the least contrast that WCAG allows."""
    background, least = opened(color_scheme=scheme).evaluate(CONTRASTS)
    assert (background < 0.1) == (scheme == "dark")
    assert least >= 4.5
