import os
import re
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.text import Text
from playwright.sync_api import sync_playwright
from support import AWKWARD, cli

import ctrp_wishart as cw
from ctrp_wishart.records.analysis import Finding
from ctrp_wishart.report.blocks import Plot, Section, Table, plots_in
from ctrp_wishart.report.figures.alluvial import alluvial
from ctrp_wishart.report.figures.colours import cluster_colours
from ctrp_wishart.report.molecules import sketch
from ctrp_wishart.report.page import write_page
from ctrp_wishart.report.pictures import current_style, render
from ctrp_wishart.report.sections import build_sections, clusters, families, hypotheses, paper
from ctrp_wishart.report.tables import cell_text, drug_links, readable_table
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


def test_on_a_phone_every_picture_fits_at_a_legible_size(page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.reload()
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    pictures = page.evaluate(
        "[...document.images].map(i => [i.getBoundingClientRect().right, i.width / i.naturalWidth])"
    )
    assert len(pictures) > 20 and all(right <= 390 and scale > 0.6 for right, scale in pictures)
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_names_in_figures_are_not_read_as_formulas(results):
    figures = []

    def draw():
        figures.append(alluvial(results))
        return figures[0]

    render(Plot("flows", "", draw), current_style(), "")
    labels = [text for text in figures[0].findobj(Text) if text.get_text() == AWKWARD[2]]
    assert len(labels) == 4 and not any(label.get_parse_math() for label in labels)


def test_the_same_drugs_get_the_same_colour_however_a_method_numbers_them(results):
    labels, k = results.model.labels_, results.shown["em"]
    renumbered = cw.WishartMixture(k)
    renumbered.labels_ = (labels + 1) % k
    results = replace(results, models=results.models | {("em", k): renumbered})
    leading, other = (cluster_colours(results, method) for method in (results.primary, "em"))
    assert [other[label] for label in renumbered.labels_] == [leading[label] for label in labels]


@pytest.mark.parametrize(
    "field",
    [
        "example_curves",
        "stability",
        "agreement",
        "auc_heatmap",
        "scoreboard",
        "covariate_gain",
    ],
)
def test_what_the_data_cannot_support_is_replaced_by_the_reason(results, field):
    skipped = results.skipped | {field: "Too few drugs."}
    record = replace(results, skipped=skipped, similarity=None, **{field: None})
    paragraphs = []
    for section in build_sections(record):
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


def test_the_answers_come_first_and_a_link_opens_a_folded_section(page):
    assert page.locator("main > section > h2").all_inner_texts()[:3] == [
        "What was found",
        "Drugs",
        "Families",
    ]
    guide = page.locator("#diagnostics .guide")
    for _ in range(2):  # The second click leaves the address as it is.
        assert not guide.is_visible()
        page.click("nav a[href='#diagnostics']")
        assert guide.is_visible()
        page.click("#diagnostics h2")
    page.goto(page.url.replace("#diagnostics", "#methods"))
    page.locator("#methods .guide").wait_for()


def test_doubts_about_the_input_come_first_and_lesser_findings_are_folded(tmp_path):
    findings = [
        Finding("found", "An aside.", lead=False),
        Finding("found", "The answer."),
        Finding("analysed", "A doubt.", caution=True),
    ]
    write_page(tmp_path, "Page", [], findings=findings)
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    shown, folded = html.split("<details>")
    assert shown.index('caution">A doubt.') < shown.index("The answer.")
    assert "An aside." in folded and "An aside." not in shown


def test_a_link_in_a_cell_keeps_its_name_and_id_as_text(tmp_path):
    links = drug_links(['a"&b/c'], pd.Series({'a"&b/c': "<i>name"}))
    table = Table("Title", pd.DataFrame({"drug": [links]}))
    write_page(tmp_path, "Page", [Section("Section", "Guide", [table])])
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert '<a href="#drug=a%22%26b%2Fc">&lt;i&gt;name</a>' in html


def test_all_clusters_are_drawn_on_the_same_scales_from_zero(results):
    scales = []
    for plot in plots_in(clusters.section(results).blocks):
        variance, covariance, correlation = (part.axes[0] for part in plot.draw().subfigs)
        heatmaps = [axis.images[0].get_clim() for axis in (covariance, correlation)]
        scales.append((variance.get_ylim(), *heatmaps))
    assert len(scales) > 1 and len(set(scales)) == 1
    assert all(low <= 0 for low, _ in scales[0])


def test_every_family_is_listed_once_with_its_members(results):
    listed = {}
    for table in families.section(results).blocks:
        for row in table.rows.to_dict("records"):
            (family,) = row["Family"].links
            assert family.fragment not in listed
            listed[family.fragment] = {link.text for link in row["Members"].links}
    members = results.similarity.families.join(results.all_drugs["name"], on="drug_id")
    assert listed == {f"family={n}": set(rows["name"]) for n, rows in members.groupby("family")}


def test_a_hypothesis_links_to_its_drug_and_to_its_evidence(results):
    first, second, third = results.all_drugs.index[:3]
    table = pd.DataFrame(
        {
            "drug_id": [first],
            "kind": "contradicts",
            "annotated": "ABL1;KIT",
            "target": "BRAF",
            "probability": 0.9,
            "evidence": f"{third};{second}",
        }
    )
    shown = hypotheses.section(replace(results, hypotheses=table)).blocks[0]
    drug, annotated, target, _, evidence = shown.rows.iloc[0]
    assert (shown.title, annotated, target) == (
        "Targets against the annotation (1)",
        "ABL1, KIT",
        "BRAF",
    )
    names = [link.text for link in [*drug.links, *evidence.links]]
    assert names == results.all_drugs["name"][[first, third, second]].tolist()


def test_without_a_confident_prediction_there_is_no_section_of_hypotheses(results):
    record = replace(results, hypotheses=None, similarity=None, mechanisms=None)
    assert hypotheses.section(record) is None


def test_a_folder_of_format_1_is_redrawn_without_what_it_lacks(tmp_path):
    copy = shutil.copytree(Path(__file__).parent / "released/format-1", tmp_path / "out")
    assert cli("report", copy).exit_code == 0
    headings = set(re.findall("<h2>(.*)</h2>", (copy / "report.html").read_text(encoding="utf-8")))
    assert {"What was found", "Drugs", "Dose-shape clusters", "Methods"} <= headings
    assert not {"Families", "Groups or one cloud"} & headings
    assert (copy / "figures/cluster_1.pdf").exists()
