// The table of drugs and their cards, from the data of drug_cards.py.
// Needs elements.js and molecule.js.

const HEADINGS = {
  name: "Drug",
  cluster: "Cluster",
  stability: "Stability",
  family: "Family",
  likely_targets: "Likely targets",
  moa: "Annotated mechanism",
  targets: "Targets",
  likely: "Likely mechanism",
};
const CARD_FACTS = ["likely_targets", "family", "moa", "targets", "likely"];
const NEIGHBOUR_HEADINGS = ["Nearest drugs", "Similarity", "Mechanism"];

const searchBox = document.getElementById("search");
const clusterMenu = document.getElementById("cluster");
const counter = document.getElementById("count");
const table = document.getElementById("drug-table");
const card = document.getElementById("card");

const drugs = JSON.parse(document.getElementById("cards").textContent);
const columns = Object.keys(HEADINGS).filter(isKnownForAnyDrug);
const sorting = { column: "name", ascending: true };

function isKnownForAnyDrug(column) {
  return drugs.some((drug) => drug[column]);
}

function shownValue(drug, column) {
  if (column === "targets") {
    return drug.targets?.replaceAll(";", "; ");
  }
  return drug[column];
}

// A row that begins with the drug's name, which opens its card.
function drugRow(drug, values) {
  const name = button(drug.name, () => openCard(drug));
  const row = element("tr", element("td", name));
  for (const value of values) {
    row.append(element("td", value ?? ""));
  }
  return row;
}

// The card

function clusterProbabilities(drug) {
  const parts = [];
  for (const [component, probability] of drug.probabilities.entries()) {
    if (probability > 0) {
      parts.push(`cluster ${component + 1}: ${probability.toFixed(2)}`);
    }
  }
  return element("p", `Probability of ${parts.join(", ")}`);
}

function neighbourTable(drug) {
  const headings = NEIGHBOUR_HEADINGS.map((text) => element("th", text));
  const neighbours = element("table", element("tr", ...headings));
  for (const [position, score] of drug.neighbours) {
    const neighbour = drugs[position];
    neighbours.append(drugRow(neighbour, [score.toFixed(2), neighbour.moa]));
  }
  return neighbours;
}

function openCard(drug) {
  const content = card.lastElementChild;
  content.replaceChildren(element("h3", drug.name));
  if (drug.molecule) {
    content.append(drawMolecule(drug.molecule));
  }
  if (drug.cluster) {
    content.append(clusterProbabilities(drug));
  }
  for (const fact of CARD_FACTS) {
    if (drug[fact]) {
      content.append(element("p", `${HEADINGS[fact]}: ${shownValue(drug, fact)}`));
    }
  }
  content.append(neighbourTable(drug));
  if (!card.open) {
    card.showModal();
  }
}

// The table

function isInChosenCluster(drug) {
  return clusterMenu.value === "" || drug.cluster === Number(clusterMenu.value);
}

function matchesSearch(drug) {
  const query = searchBox.value.trim().toLowerCase();
  const text = [drug.name, drug.moa, drug.targets, drug.likely_targets].join(" ");
  return text.toLowerCase().includes(query);
}

function compareValues(first, second) {
  if (typeof first === "number") {
    return first - second;
  }
  return first.localeCompare(second, "en", { numeric: true });
}

function compareDrugs(first, second) {
  const firstValue = first[sorting.column] ?? "";
  const secondValue = second[sorting.column] ?? "";
  if (firstValue === "" || secondValue === "") {
    // What is unknown comes last, in either direction.
    return Number(firstValue === "") - Number(secondValue === "");
  }
  const order = compareValues(firstValue, secondValue);
  return sorting.ascending ? order : -order;
}

function tableRow(drug) {
  const afterName = columns.slice(1);
  const values = afterName.map((column) => shownValue(drug, column));
  return drugRow(drug, values);
}

function drawTable() {
  const kept = drugs.filter(isInChosenCluster).filter(matchesSearch);
  kept.sort(compareDrugs);
  table.tBodies[0].replaceChildren(...kept.map(tableRow));
  counter.textContent = `${kept.length} of ${drugs.length} drugs`;
}

function sortBy(column, heading) {
  // A second click on one heading turns the order round.
  sorting.ascending = column !== sorting.column || !sorting.ascending;
  sorting.column = column;
  for (const other of heading.parentElement.cells) {
    other.removeAttribute("aria-sort");
  }
  heading.setAttribute("aria-sort", sorting.ascending ? "ascending" : "descending");
  drawTable();
}

function drawHeadings() {
  for (const column of columns) {
    const heading = element("th");
    heading.append(button(HEADINGS[column], () => sortBy(column, heading)));
    table.tHead.rows[0].append(heading);
  }
}

function fillClusterMenu() {
  const clusterCount = Math.max(...drugs.map((drug) => drug.probabilities.length));
  clusterMenu.hidden = clusterCount === 0;
  for (let cluster = 1; cluster <= clusterCount; cluster++) {
    clusterMenu.append(new Option(`Cluster ${cluster}`, cluster));
  }
}

drawHeadings();
fillClusterMenu();
drawTable();
searchBox.addEventListener("input", drawTable);
clusterMenu.addEventListener("change", drawTable);
