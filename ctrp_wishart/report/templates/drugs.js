"use strict";
const byId = (id) => document.getElementById(id);
const drugs = JSON.parse(byId("cards").textContent);
const headings = {
  name: "Drug", cluster: "Cluster", stability: "Stability",
  moa: "Annotated mechanism", targets: "Targets", likely: "Likely mechanism",
};
const columns = Object.keys(headings).filter((key) => drugs.some((drug) => drug[key]));
let order = { key: "name", sign: 1 };

// Children that are strings become text nodes, so a name is never read as HTML.
function element(tag, ...children) {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

function button(text, action) {
  return Object.assign(element("button", text), { onclick: action });
}

function row(drug, values) {
  const cells = [button(drug.name, () => openCard(drug)), ...values];
  return element("tr", ...cells.map((cell) => element("td", cell ?? "")));
}

const shown = (drug, key) => (key === "targets" ? drug.targets?.replaceAll(";", "; ") : drug[key]);

function compare(a, b) {
  const [x, y] = [a[order.key] ?? "", b[order.key] ?? ""];
  return order.sign * (typeof x === "number" ? x - y : x.localeCompare(y, "en", { numeric: true }));
}

function drawTable() {
  const [query, cluster] = [byId("search").value.trim().toLowerCase(), byId("cluster").value];
  const kept = drugs.filter((drug) => (!cluster || drug.cluster === Number(cluster)) &&
    [drug.name, drug.moa, drug.targets].join(" ").toLowerCase().includes(query));
  const rows = kept.sort(compare).map((d) => row(d, columns.slice(1).map((key) => shown(d, key))));
  byId("drug-table").tBodies[0].replaceChildren(...rows);
  byId("count").textContent = `${kept.length} of ${drugs.length} drugs`;
}

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function drawMolecule({ atoms, bonds }) {
  const lines = bonds.flatMap(([from, to, count]) => Array.from({ length: count }, (_, index) => {
    const [[x1, y1], [x2, y2]] = [atoms[from], atoms[to]];
    const shift = (index - (count - 1) / 2) / 6;
    const transform = `translate(${(y2 - y1) * shift} ${(x1 - x2) * shift})`;
    return shape("line", { x1, y1, x2, y2, transform });
  }));
  const labels = atoms.map(([x, y, label]) => shape("text", { x, y }, label));
  const [w, h] = [0, 1].map((axis) => 20 + Math.max(...atoms.map((atom) => Math.abs(atom[axis]))));
  const frame = { viewBox: `${-w} ${-h} ${2 * w} ${2 * h}`, role: "img", "aria-label": "Structure" };
  return shape("svg", frame, ...lines, ...labels);
}

function openCard(drug) {
  const odds = drug.probabilities.flatMap((p, k) => (p ? [`cluster ${k + 1}: ${p.toFixed(2)}`] : []));
  const facts = ["moa", "targets", "likely"].filter((key) => drug[key]);
  const head = ["Nearest drugs", "Similarity", "Mechanism"].map((text) => element("th", text));
  const rows = drug.neighbours.map(([at, score]) => row(drugs[at], [score.toFixed(2), drugs[at].moa]));
  byId("card").lastElementChild.replaceChildren(
    element("h3", drug.name),
    drug.molecule ? drawMolecule(drug.molecule) : "",
    element("p", `Probability of ${odds.join(", ")}`),
    ...facts.map((key) => element("p", `${headings[key]}: ${shown(drug, key)}`)),
    element("table", element("tr", ...head), ...rows),
  );
  if (!byId("card").open) byId("card").showModal();
}

const header = byId("drug-table").tHead.rows[0];
for (const key of columns) {
  const cell = element("th", button(headings[key], () => {
    order = { key, sign: order.key === key ? -order.sign : 1 };
    for (const other of header.cells) other.removeAttribute("aria-sort");
    cell.setAttribute("aria-sort", order.sign > 0 ? "ascending" : "descending");
    drawTable();
  }));
  header.append(cell);
}
drugs[0].probabilities.forEach((_, k) => byId("cluster").append(new Option(`Cluster ${k + 1}`, k + 1)));
byId("search").oninput = byId("cluster").onchange = drawTable;
drawTable();
