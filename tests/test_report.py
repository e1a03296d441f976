import os
import shutil
from dataclasses import replace

import pytest
from matplotlib.text import Text
from playwright.sync_api import sync_playwright
from support import AWKWARD

import ctrp_wishart as cw
from ctrp_wishart.report.cluster_colours import cluster_colours
from ctrp_wishart.report.cluster_figures import alluvial
from ctrp_wishart.report.pictures import Plot, render


@pytest.fixture
def page(saved):
    """The report in Chromium. A console message, an error or a request fails the test."""
    if not (chromium := shutil.which("chromium")) and not os.environ.get("CI"):
        pytest.skip("Chromium is not on PATH.")
    with sync_playwright() as playwright:
        page, troubles = playwright.chromium.launch(executable_path=chromium).new_page(), []
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda trouble: troubles.append(trouble))
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or troubles.append(r))
        page.goto((saved / "report.html").as_uri())
        yield page
        assert not troubles


def test_sorting_searching_and_opening_a_drug(page):
    page.click("#drug-table th:nth-child(2) button")
    clusters = page.locator("#drug-table td:nth-child(2)").all_inner_texts()
    assert clusters == sorted(clusters) and len(clusters) == 40
    page.fill("#search", "<SCRIPT")
    page.click("#drug-table tbody button")
    assert page.inner_text("#card h3") == AWKWARD[0]
    assert page.locator("#card svg line").count() > 5


def test_names_show_as_typed(page):
    assert set(AWKWARD) <= set(page.locator("#drug-table td:first-child").all_inner_texts())


def test_on_a_phone_every_picture_fits_at_a_legible_size(page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.reload()
    pictures = page.evaluate(
        "[...document.images].map(i => [i.getBoundingClientRect().right, i.width / i.naturalWidth])"
    )
    assert len(pictures) > 20 and all(right <= 390 and scale > 0.6 for right, scale in pictures)
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_names_in_figures_are_not_read_as_formulas(results, tmp_path):
    figures = []

    def draw():
        figures.append(alluvial(results))
        return figures[0]

    render(Plot("flows", "", draw), tmp_path, "")
    labels = [text for text in figures[0].findobj(Text) if text.get_text() == AWKWARD[2]]
    assert len(labels) == 4 and not any(label.get_parse_math() for label in labels)


def test_the_same_drugs_get_the_same_colour_however_a_method_numbers_them(results):
    labels, k = results.model.labels_, results.shown["em"]
    renumbered = cw.WishartMixture(k)
    renumbered.labels_ = (labels + 1) % k
    results = replace(results, models=results.models | {("em", k): renumbered})
    leading, other = (cluster_colours(results, method) for method in (results.primary, "em"))
    assert [other[label] for label in renumbered.labels_] == [leading[label] for label in labels]
