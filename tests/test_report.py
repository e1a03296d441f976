import os
import shutil
from dataclasses import replace

import pandas as pd
import pytest
from matplotlib.text import Text
from playwright.sync_api import sync_playwright
from support import AWKWARD

import ctrp_wishart as cw
from ctrp_wishart.report.blocks import Plot, Section, Table
from ctrp_wishart.report.figures.alluvial import alluvial
from ctrp_wishart.report.figures.colours import cluster_colours
from ctrp_wishart.report.molecules import sketch
from ctrp_wishart.report.page import write_page
from ctrp_wishart.report.pictures import render
from ctrp_wishart.report.sections import SECTIONS, paper
from ctrp_wishart.report.tables import cell_text, readable_table
from ctrp_wishart.study.tables import selection_table


@pytest.fixture
def page(saved):
    """The report in Chromium. A console message, an error or a request fails the test."""
    chromium = shutil.which("chromium")
    if not chromium and not os.environ.get("CI"):
        pytest.skip("Chromium is not on PATH.")
    troubles = []

    def note_trouble(trouble):
        troubles.append(trouble)

    def note_request(request):
        if not request.url.startswith(("file:", "data:")):
            troubles.append(request)

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        for event in ("console", "pageerror", "dialog"):
            page.on(event, note_trouble)
        page.on("request", note_request)
        page.goto((saved / "report.html").as_uri())
        yield page
        assert not troubles


def test_sorting_searching_and_opening_a_drug(page):
    page.click("#drug-table th:nth-child(2) button")
    *clusters, off_the_grid = page.locator("#drug-table td:nth-child(2)").all_inner_texts()
    assert clusters == sorted(clusters) and len(clusters) == 40 and off_the_grid == ""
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


def test_choosing_a_cluster_keeps_only_its_drugs(page, results):
    page.select_option("#cluster", "2")
    names = page.locator("#drug-table td:first-child").all_inner_texts()
    assert sorted(names) == sorted(results.data.drugs["name"][results.model.labels_ == 1])


def test_a_card_lists_the_drugs_neighbours_in_order(page, results):
    page.click("#drug-table tbody button")
    expected = results.similar(page.inner_text("#card h3"))["name"].tolist()
    assert page.locator("#card td:first-child").all_inner_texts() == expected


@pytest.mark.parametrize(
    "field",
    [
        "example_curves",
        "stability",
        "agreement",
        "auc_heatmap",
        "scoreboard",
        "mechanisms",
        "covariate_gain",
    ],
)
def test_what_the_data_cannot_support_is_replaced_by_the_reason(results, field):
    skipped = results.skipped | {field: "Too few drugs."}
    record = replace(results, skipped=skipped, similarity=None, **{field: None})
    paragraphs = []
    for build_section in SECTIONS:
        section = build_section(record)
        if section is not None:
            paragraphs += [block for block in section.blocks if isinstance(block, str)]
    assert sum(text.endswith(": left out. Too few drugs.") for text in paragraphs) == 1


@pytest.mark.parametrize(
    ("source_format", "simulated", "applies"),
    [("ctrp-published", False, True), ("ctrp-published", True, False), ("long", False, False)],
)
def test_only_the_real_ctrp_is_set_beside_the_paper(results, source_format, simulated, applies):
    source = replace(results.data.source, format=source_format, simulated=simulated)
    record = replace(
        results,
        data=replace(results.data, source=source),
        paper_comparison=pd.DataFrame({"quantity": ["K"], "paper": ["5"], "ours": ["5"]}),
    )
    assert (paper.section(record) is not None) == applies


def test_a_page_keeps_text_as_text_and_passes_over_empty_tables(tmp_path):
    blocks = [
        "<i>paragraph",
        Table("<i>title", pd.DataFrame({"<i>heading": ["<i>cell"]})),
        Table("Nothing here", pd.DataFrame({"name": []})),
    ]
    write_page(tmp_path, "Page", [Section("Section", "Guide", blocks)])
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert html.count("&lt;i&gt;") == 4
    assert "<i>" not in html
    assert "Nothing here" not in html


def test_a_table_has_words_for_codes_and_no_empty_column():
    rows = pd.DataFrame({"method": ["em"], "k": [3], "n_best_starts": [2], "r_hat": [None]})
    shown = readable_table("Title", rows).rows
    assert shown.to_dict("records") == [{"Method": "Mixture (EM)", "K": 3, "N best starts": 2}]


@pytest.mark.parametrize(
    ("value", "text"),
    [(float("nan"), ""), (True, "yes"), (0.12345, "0.123"), (-1234.56, "-1234.6"), (200.0, "200")],
)
def test_cells_are_rounded_for_reading(value, text):
    assert cell_text(value) == text


def test_a_sketch_shows_hydrogens_charges_and_double_bonds():
    glycine = sketch("[NH3+]CC(=O)[O-]")
    assert [atom.label for atom in glycine["atoms"]] == ["NH₃⁺", "", "", "O", "O⁻"]
    assert [bond.order for bond in glycine["bonds"]] == [1, 1, 2, 1]
    assert sketch(None) is None


def test_the_study_picks_the_lowest_bic_and_the_highest_elpd():
    setting = {"generator": "mixture", "p": 2, "n": 200, "method": "bayes", "replicate": 0}
    criteria = {"k": [2, 3], "bic": [10.0, 20.0], "icl": [20.0, 10.0], "elpd": [-9.0, -5.0]}
    table = selection_table(pd.DataFrame(setting | criteria))
    picked = table[table["best"] == 1].set_index("criterion")["k"]
    assert picked.to_dict() == {"bic": 2, "icl": 3, "elpd": 3}
