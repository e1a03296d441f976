"""The map, the table and the cards, as a reader uses them in Chromium."""

import os
import shutil
from dataclasses import replace
from urllib.parse import quote

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright
from support import AWKWARD

import ctrp_wishart as cw
from ctrp_wishart.report.explorer.curves import card_curves
from ctrp_wishart.report.page import write_page
from ctrp_wishart.report.sections import drugs

MARKUP = "</script><img src=x onerror=alert(1)>"
ODD_ID = f"{MARKUP} 50%;#&"
LINES = [f"{MARKUP}{number}" for number in range(80)]
N_TARGETS = 6
N_UNMEASURED = 7
PATTERNS = np.random.default_rng(0).normal(size=(len(LINES), N_TARGETS))


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    if not chromium and not os.environ.get("CI"):
        pytest.skip("Chromium is not on PATH.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def visit(browser):
    """Opens a folder's report. A console message, an error or a request fails the test."""
    troubles = []

    def note_trouble(trouble):
        troubles.append(trouble)

    def note_request(request):
        if not request.url.startswith("data:") and "report.html" not in request.url:
            troubles.append(request)

    page = browser.new_page()
    for event in ("console", "pageerror", "dialog"):
        page.on(event, note_trouble)
    page.on("request", note_request)

    def open_report(folder, fragment=""):
        page.goto((folder / "report.html").as_uri() + fragment)
        return page

    yield open_report
    page.close()
    assert not troubles


@pytest.fixture
def page(visit, saved):
    return visit(saved)


def planted(ids, seed):
    """Drugs that take turns among the targets, with markup in every kind of name."""
    targets = np.arange(len(ids)) % N_TARGETS
    noise = np.random.default_rng(seed).normal(0, 0.4, (len(LINES), len(ids)))
    values = pd.DataFrame(0.7 + 0.05 * (PATTERNS[:, targets] + noise), LINES, ids)
    about = {
        "name": [f"<b>{drug_id}" for drug_id in ids],
        "targets": [f"<i>GENE{target}" for target in targets],
        "synonyms": [f"alias {number};other" for number in range(len(ids))],
    }
    lineages = np.where(PATTERNS[:, 0] < -0.5, "<u>skin", "<u>lung")
    samples = pd.DataFrame({"lineage": lineages}, LINES)
    return cw.Profiles(values, pd.DataFrame(about, ids), samples=samples)


@pytest.fixture(scope="module")
def summaries():
    profiles = planted([ODD_ID, *(f"d{number}" for number in range(1, 36))], seed=1)
    profiles.values.iloc[:N_UNMEASURED, 0] = np.nan
    return cw.analyze(profiles)


@pytest.fixture(scope="module")
def summaries_folder(summaries, tmp_path_factory):
    return summaries.save(tmp_path_factory.mktemp("summaries") / "out")


def compared(ids, summaries, folder):
    found = cw.compare(planted(ids, seed=2), summaries.profiles)
    return found, found.save(folder / "out")


def drugs_section_only(record, folder):
    write_page(folder, "Drugs", [drugs.section(record)])
    return folder


def card_of(drug_id):
    return f"#drug={quote(drug_id, safe='')}"


def column(page, heading):
    headings = page.locator("#drug-table th").all_text_contents()
    cells = page.locator(f"#drug-table td:nth-child({headings.index(heading) + 1})")
    return cells.all_text_contents()


def point_at(page, mark):
    mark.scroll_into_view_if_needed()
    box = mark.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def attribute_of_each(page, selector, name):
    script = "(nodes, name) => nodes.map(node => node.getAttribute(name))"
    return page.locator(selector).evaluate_all(script, name)


def has_no_markup(page):
    return page.locator("main :is(b, i, u, img[src=x])").count() == 0


def test_a_link_opens_a_card_and_back_returns_to_it(visit, saved, results):
    drug_id = results.data.drugs.index[0]
    page = visit(saved, card_of(drug_id))
    title = page.locator("#card h3")
    expect(title).to_have_text(AWKWARD[0])
    expect(title).to_be_in_viewport()
    assert page.locator("#card .molecule line").count() > 5
    assert page.locator("#card polyline").count() == 4
    assert f"Cluster {results.model.labels_[0] + 1}," in page.inner_text("#card dl")
    neighbours = results.similar(drug_id)["name"].tolist()
    assert page.locator("#neighbours td:first-child").all_inner_texts() == neighbours

    page.click("#neighbours a")
    expect(title).to_have_text(neighbours[0])
    page.go_back()
    expect(title).to_have_text(AWKWARD[0])


def test_a_link_to_no_drug_says_so(visit, saved):
    assert "no card with the id 100%" in visit(saved, "#drug=100%").inner_text("#card")


def test_a_drug_without_a_cluster_says_why(visit, saved, results):
    left_out = results.excluded.set_index("drug_id")["reason"]
    drug_id = left_out.index.intersection(results.all_drugs.index)[0]
    assert left_out[drug_id] in visit(saved, card_of(drug_id)).inner_text("#card dl")


def test_the_map_answers_to_the_pointer(page, results):
    name = results.all_drugs["name"].iloc[3]
    point_at(page, page.locator("#map .points circle").nth(3))
    expect(page.locator("#tip strong")).to_have_text(name)
    page.mouse.down()
    page.mouse.up()
    expect(page.locator("#card h3")).to_have_text(name)
    assert page.url.endswith(card_of(results.all_drugs.index[3]))
    assert page.locator("#map .neighbour").count() == 10


def test_the_map_answers_to_the_keyboard(page):
    page.press("#map", "ArrowRight")
    start = float(page.get_attribute("#map .cursor", "cx"))
    page.keyboard.press("ArrowLeft")
    assert float(page.get_attribute("#map .cursor", "cx")) < start
    name = page.inner_text("#tip strong")
    page.keyboard.press("Enter")
    expect(page.locator("#card h3")).to_have_text(name)
    page.keyboard.press("Escape")
    expect(page.locator("#card")).to_be_hidden()
    assert page.locator("#map .neighbour").count() == 0


def test_colouring_by_cluster_gives_each_cluster_one_colour(page, results):
    page.select_option("#colouring", "cluster")
    fills = pd.Series(attribute_of_each(page, "#map .points circle", "fill"))
    fills = fills.set_axis(results.all_drugs.index)[results.data.drugs.index]
    labels = results.model.labels_
    assert fills.nunique() == len(set(labels)) == len(set(zip(fills, labels, strict=True)))
    assert page.locator("#legend li").last.inner_text() == "No cluster"


def test_only_colourings_that_exist_are_offered(visit, summaries_folder):
    page = visit(summaries_folder)
    assert page.locator("#colouring option").all_text_contents() == ["Family"]
    expect(page.locator("#cluster")).to_be_hidden()


def test_a_link_to_a_family_keeps_only_its_drugs(visit, summaries, summaries_folder):
    families = summaries.similarity.families
    members = families["drug_id"][families["family"] == 2]
    page = visit(summaries_folder, "#family=2")
    assert sorted(column(page, "Drug")) == sorted(summaries.all_drugs["name"][members])
    assert page.locator("#map .points circle:not(.dim)").count() == len(members)
    page.click("#family-filter")
    assert len(column(page, "Drug")) == len(families)


def test_a_scatter_has_a_point_for_each_shared_sample(visit, summaries, summaries_folder):
    page = visit(summaries_folder, card_of(ODD_ID))
    page.locator("#neighbours button").nth(2).click()
    neighbour = summaries.similar(ODD_ID).iloc[2]
    assert page.inner_text("#scatter h4").endswith(f"against {neighbour['name']}")
    points = page.locator("#scatter circle")
    assert points.count() == len(LINES) - N_UNMEASURED

    values = summaries.profiles.values[[ODD_ID, neighbour["neighbour_id"]]].dropna()
    across = np.array(attribute_of_each(page, "#scatter circle", "cx"), float)
    down = np.array(attribute_of_each(page, "#scatter circle", "cy"), float)
    assert np.corrcoef(np.sort(across), np.sort(values[ODD_ID]))[0, 1] > 0.999
    assert np.corrcoef(across, -down)[0, 1] == pytest.approx(values.corr().iloc[0, 1], abs=0.01)
    point_at(page, points.nth(int(across.argmin())))
    assert page.inner_text("#tip").splitlines() == [values[ODD_ID].idxmin(), "<u>skin"]


def test_markup_stays_text_throughout_a_card(visit, summaries_folder):
    page = visit(summaries_folder, card_of("d6"))
    assert page.inner_text("#targets td") == "<i>GENE0"
    page.locator("#targets a, #neighbours a").get_by_text(MARKUP).first.click()
    expect(page.locator("#card h3")).to_have_text(f"<b>{ODD_ID}")
    assert "<u>skin" in page.inner_text("#card")
    assert "<i>GENE0" in page.locator("#map .labels text").all_text_contents()
    assert has_no_markup(page)


def test_names_show_as_typed(page):
    assert set(AWKWARD) <= set(column(page, "Drug"))


def test_sorting_puts_what_is_unknown_last(page):
    for descending in (False, True):
        page.locator("#drug-table th").get_by_text("Cluster").click()
        *clusters, off_the_grid = column(page, "Cluster")
        assert clusters == sorted(clusters, reverse=descending)
        assert len(clusters) == 40
        assert off_the_grid == ""


def test_choosing_a_cluster_keeps_only_its_drugs(page, results):
    page.select_option("#cluster", "2")
    expected = results.data.drugs["name"][results.model.labels_ == 1]
    assert sorted(column(page, "Drug")) == sorted(expected)


@pytest.mark.parametrize("query", ["<B>D17", "d17", "Alias 17", "gene5"])
def test_the_search_reads_names_ids_synonyms_and_targets(visit, summaries_folder, query):
    page = visit(summaries_folder)
    page.fill("#search", query)
    names = column(page, "Drug")
    assert "<b>d17" in names
    assert "<b>d18" not in names


def test_on_a_phone_nothing_scrolls_sideways(visit, summaries_folder, saved, results):
    for folder, drug_id in [(summaries_folder, ODD_ID), (saved, results.all_drugs.index[0])]:
        page = visit(folder, card_of(drug_id))
        page.set_viewport_size({"width": 390, "height": 800})
        point_at(page, page.locator("#scatter circle").last)
        assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_without_a_map_the_table_stands_alone(visit, results, tmp_path):
    absent = ["profiles", "similarity", "drug_map", "sensitive_samples", "sensitive_lineages"]
    page = visit(drugs_section_only(replace(results, **dict.fromkeys(absent)), tmp_path))
    expect(page.locator("#map")).to_be_hidden()
    page.fill("#search", "<SCRIPT")
    page.click("#drug-table a")
    expect(page.locator("#card h3")).to_have_text(AWKWARD[0])
    assert page.locator("#scatter circle").count() > 10


def test_of_4000_drugs_few_rows_are_drawn(visit, summaries, tmp_path):
    ids = [f"d{number}" for number in range(4000)]
    x, y = np.random.default_rng(0).random((2, len(ids)))
    record = replace(
        summaries,
        profiles=planted(ids, seed=3),
        drug_map=pd.DataFrame({"drug_id": ids, "x": x, "y": y}),
        similarity=None,
        sensitive_samples=None,
        sensitive_lineages=None,
        nearest=summaries.nearest.head(0),
        mechanisms=None,
    )
    page = visit(drugs_section_only(record, tmp_path))
    assert page.locator("#map .points circle").count() == len(ids)
    assert len(column(page, "Drug")) == 100
    page.click("#more")
    assert len(column(page, "Drug")) == 200
    page.fill("#search", "d3999")
    assert column(page, "Drug") == ["<b>d3999"]


def test_a_comparison_has_a_card_for_each_compound(visit, summaries, tmp_path):
    found, folder = compared([MARKUP, "second"], summaries, tmp_path)
    page = visit(folder)
    page.set_viewport_size({"width": 390, "height": 800})
    assert column(page, "Compound") == [f"<b>{MARKUP}", "<b>second"]
    page.click("#drug-table a")
    expect(page.locator("#targets td").first).to_have_text("<i>GENE0")
    matches = found.matches[found.matches["drug_id"] == MARKUP].head(10)
    names = page.locator("#neighbours td:first-child")
    assert names.all_inner_texts() == matches["reference_name"].tolist()
    for row, shared_samples in enumerate(matches["shared_samples"]):
        names.nth(row).locator("button").click()
        assert page.locator("#scatter circle").count() == shared_samples
    assert has_no_markup(page)
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_a_single_compounds_card_is_simply_shown(visit, summaries, tmp_path):
    _, folder = compared(["mine"], summaries, tmp_path)
    page = visit(folder)
    page.keyboard.press("Escape")
    expect(page.locator("#card h3")).to_have_text("<b>mine")
    expect(page.locator("#drug-table")).to_be_hidden()


def test_curves_leave_out_unmeasured_doses_and_name_the_most_sensitive():
    responses = np.column_stack([np.ones(11), np.arange(11.0), np.full(11, np.nan)])
    values = pd.Series(-np.arange(11.0), list("abcdefghijk"))
    curves = card_curves(np.array([0.1, 1, np.nan]), responses, values)
    assert curves["doses"] == [0.1, 1]
    assert (curves["low"], curves["median"], curves["high"]) == ([1, 1], [1, 5], [1, 9])
    assert curves["examples"] == [("k", [1, 10]), ("j", [1, 9]), ("i", [1, 8])]
