// Draws the map of the drugs: its points, colours, labels and highlights.

const MAP_SIZE = 420;
const OTHERS_COLOUR = "#8794a1";
const MISSING_COLOUR = "#d3d8de";
const RADIUS = { least: 1.5, most: 5, ofOnePoint: 70 };
const MOST_LABELS = 16;
const LABEL = { height: 13, letterWidth: 9, lift: 9 };

const map = document.getElementById("map");
const colouringMenu = document.getElementById("colouring");
const linkLayer = svgElement("g", { class: "links" });
const labelLayer = svgElement("g", { class: "labels" });
const ringLayer = svgElement("g", { class: "rings" });

// However many points there are, they cover about the same area.
const evenRadius = RADIUS.ofOnePoint / Math.sqrt(drugs.length);
const pointRadius = Math.max(RADIUS.least, Math.min(evenRadius, RADIUS.most));
const mapPoints = placeDrugs(drugs.filter((drug) => drug.place));
const pointOf = new Map(mapPoints.map((point) => [point.drug, point]));

function placeDrugs(placed) {
  if (placed.length === 0) {
    return [];
  }
  const xScale = linearScale(placed.map(({ place: [x] }) => x), 0, MAP_SIZE);
  const yScale = linearScale(placed.map(({ place: [, y] }) => y), MAP_SIZE, 0);
  return placed.map((drug) => {
    const x = xScale.at(drug.place[0]);
    const y = yScale.at(drug.place[1]);
    return { x, y, drug, mark: svgElement("circle", { cx: x, cy: y, r: pointRadius }) };
  });
}

function colourMap() {
  const colouring = data.colourings.find(({ field }) => field === colouringMenu.value);
  const { field, groups, others, missing } = colouring;
  const colours = new Map(groups.map(({ value, colour }) => [value, colour]));
  const used = new Set();
  for (const { drug, mark } of mapPoints) {
    const grey = drug[field] === undefined ? MISSING_COLOUR : OTHERS_COLOUR;
    const colour = colours.get(drug[field]) ?? grey;
    mark.setAttribute("fill", colour);
    used.add(colour);
  }

  const entries = groups.map(({ value, label, colour }) => {
    return legendEntry(colour, field === "family" ? familyLink(value, label) : label);
  });
  if (used.has(OTHERS_COLOUR)) {
    entries.push(legendEntry(OTHERS_COLOUR, others));
  }
  if (used.has(MISSING_COLOUR)) {
    entries.push(legendEntry(MISSING_COLOUR, missing));
  }
  document.getElementById("legend").replaceChildren(...entries);
}

function middleOf(numbers) {
  const sorted = [...numbers].sort((first, second) => first - second);
  return sorted[Math.floor(sorted.length / 2)];
}

function labelAbove(members, text) {
  const halfWidth = (text.length * LABEL.letterWidth) / 2;
  const middle = middleOf(members.map((point) => point.x));
  const x = Math.max(halfWidth, Math.min(middle, MAP_SIZE - halfWidth));
  const y = Math.max(LABEL.height, middleOf(members.map((point) => point.y)) - LABEL.lift);
  return { x, y, halfWidth, text };
}

function overlap(first, second) {
  const across = Math.abs(first.x - second.x) < first.halfWidth + second.halfWidth;
  return across && Math.abs(first.y - second.y) < LABEL.height;
}

// Families are numbered from the largest, so where two labels collide the larger keeps its own.
function labelFamilies() {
  const labels = [];
  for (const [family, target] of Object.entries(data.family_targets)) {
    const members = mapPoints.filter((point) => point.drug.family === Number(family));
    if (members.length === 0 || labels.length === MOST_LABELS) {
      continue;
    }
    const label = labelAbove(members, shortened(target));
    if (!labels.some((other) => overlap(label, other))) {
      labels.push(label);
    }
  }
  labelLayer.append(...labels.map(({ x, y, text }) => svgElement("text", { x, y }, text)));
}

function dimAllBut(keptDrugs) {
  const kept = new Set(keptDrugs);
  for (const { drug, mark } of mapPoints) {
    mark.classList.toggle("dim", !kept.has(drug));
  }
}

function ringAround({ x, y }, kind) {
  return svgElement("circle", { cx: x, cy: y, r: pointRadius + 2, class: kind });
}

// Rings the drug and its neighbours. With undefined, nothing is ringed.
function highlightOnMap(drug) {
  linkLayer.replaceChildren();
  ringLayer.replaceChildren();
  const chosen = pointOf.get(drug);
  if (!chosen) {
    return;
  }
  const neighbours = neighboursOf(drug).map((near) => pointOf.get(near.drug));
  for (const near of neighbours.filter(Boolean)) {
    linkLayer.append(svgElement("line", { x1: chosen.x, y1: chosen.y, x2: near.x, y2: near.y }));
    ringLayer.append(ringAround(near, "neighbour"));
  }
  ringLayer.append(ringAround(chosen, "chosen"));
}

function drawMap() {
  document.getElementById("map-pane").hidden = false;
  document.getElementById("finder").classList.add("with-map");
  map.setAttribute("viewBox", `0 0 ${MAP_SIZE} ${MAP_SIZE}`);
  const marks = mapPoints.map((point) => point.mark);
  const pointLayer = svgElement("g", { class: "points", fill: OTHERS_COLOUR }, ...marks);
  map.append(linkLayer, pointLayer, ringLayer, labelLayer);
  labelFamilies();

  document.getElementById("colour-control").hidden = data.colourings.length === 0;
  if (data.colourings.length > 0) {
    colouringMenu.append(...data.colourings.map(({ title, field }) => new Option(title, field)));
    colouringMenu.addEventListener("change", colourMap);
    colourMap();
  }
}
