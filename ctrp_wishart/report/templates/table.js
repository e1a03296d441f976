// The table of every drug, with its search, filters and sorting.

// Drawing rows is what takes time, so only the first are drawn until the reader asks for more.
const ROWS_AT_A_TIME = 100;
const TARGETS_IN_A_ROW = 2;

const searchBox = document.getElementById("search");
const clusterMenu = document.getElementById("cluster");
const familyFilter = document.getElementById("family-filter");
const moreButton = document.getElementById("more");
const table = document.getElementById("drug-table");
const collator = new Intl.Collator("en", { numeric: true });

function likelyTargetsText(drug) {
  const first = likelyTargetsOf(drug).slice(0, TARGETS_IN_A_ROW);
  const texts = first.map(({ name, probability }) => `${name} ${twoDecimals(probability)}`);
  return texts.join(", ");
}

function bestMatch(drug) {
  return isComparison ? neighboursOf(drug)[0] : undefined;
}

// A column sorts by its value, and shows that too unless it has a cell of its own.
const COLUMNS = [
  { heading: isComparison ? "Compound" : "Drug", value: (drug) => drug.name, cell: drugLink },
  {
    heading: "Likely targets",
    value: (drug) => likelyTargetsOf(drug)[0]?.probability,
    cell: likelyTargetsText,
    highestFirst: true,
  },
  { heading: "Nearest in the reference", value: (drug) => bestMatch(drug)?.drug.name },
  {
    heading: "Score",
    value: (drug) => bestMatch(drug)?.score,
    cell: (drug) => twoDecimals(bestMatch(drug).score),
    highestFirst: true,
  },
  { heading: "q", value: (drug) => bestMatch(drug)?.q, cell: (drug) => qCell(bestMatch(drug).q) },
  {
    heading: "Family",
    value: (drug) => drug.family,
    cell: (drug) => drug.family && familyLink(drug.family, drug.family),
  },
  { heading: "Cluster", value: (drug) => drug.cluster },
  { heading: "Stability", value: (drug) => drug.stability, highestFirst: true },
  { heading: "Annotated targets", value: (drug) => spaced(drug.targets) },
  { heading: "Annotated mechanism", value: (drug) => drug.moa },
  { heading: "Likely mechanism", value: (drug) => drug.likely_mechanism },
];

function isKnown(value) {
  return value !== undefined && value !== null;
}

function namesOf(drug) {
  const synonyms = drug.synonyms?.split(";") ?? [];
  return [drug.name, drug.id, ...synonyms];
}

function searchText(drug) {
  const likely = likelyTargetsOf(drug).map((target) => target.name);
  const names = [...namesOf(drug), bestMatch(drug)?.drug.name];
  const actions = [drug.targets, drug.moa, drug.likely_mechanism, ...likely];
  return [...names, ...actions].join("\n").toLowerCase();
}

const columns = COLUMNS.filter((column) => drugs.some((drug) => isKnown(column.value(drug))));
const searchTexts = new Map(drugs.map((drug) => [drug, searchText(drug)]));
const listing = { column: null, ascending: true, sorted: [], kept: [], family: null };

function compareValues(first, second) {
  if (!isKnown(first) || !isKnown(second)) {
    // What is unknown comes last, in either direction.
    return Number(isKnown(second)) - Number(isKnown(first));
  }
  const order = typeof first === "number" ? first - second : collator.compare(first, second);
  return listing.ascending ? order : -order;
}

function sortBy(column) {
  // A second click on one heading turns the order round.
  listing.ascending = column === listing.column ? !listing.ascending : !column.highestFirst;
  listing.column = column;
  const values = new Map(drugs.map((drug) => [drug, column.value(drug)]));
  listing.sorted = [...drugs];
  listing.sorted.sort((first, second) => compareValues(values.get(first), values.get(second)));

  const headings = table.tHead.rows[0].cells;
  for (const heading of headings) {
    heading.removeAttribute("aria-sort");
  }
  const direction = listing.ascending ? "ascending" : "descending";
  headings[columns.indexOf(column)].setAttribute("aria-sort", direction);
  filterDrugs();
}

function filterDrugs() {
  const query = searchBox.value.trim().toLowerCase();
  let kept = listing.sorted.filter((drug) => searchTexts.get(drug).includes(query));
  if (clusterMenu.value) {
    kept = kept.filter((drug) => drug.cluster === Number(clusterMenu.value));
  }
  if (listing.family !== null) {
    kept = kept.filter((drug) => drug.family === listing.family);
  }
  // The drug that was asked for comes before those that only mention it.
  const isExact = (drug) => namesOf(drug).some((name) => name.toLowerCase() === query);
  listing.kept = [...kept.filter(isExact), ...kept.filter((drug) => !isExact(drug))];

  table.tBodies[0].replaceChildren();
  table.parentElement.scrollTop = 0;
  drawMoreRows();
  dimAllBut(listing.kept);
}

function drugRow(drug) {
  return tableRow(columns.map((column) => (column.cell ?? column.value)(drug)));
}

function drawMoreRows() {
  const { kept } = listing;
  const body = table.tBodies[0];
  const start = body.rows.length;
  body.append(...kept.slice(start, start + ROWS_AT_A_TIME).map(drugRow));
  moreButton.hidden = body.rows.length === kept.length;

  let count = `${kept.length} of ${drugs.length} ${isComparison ? "compounds" : "drugs"}`;
  if (!moreButton.hidden) {
    count += `; the first ${body.rows.length} are listed.`;
  }
  document.getElementById("count").textContent = count;
}

// With null, every family is shown.
function filterByFamily(family) {
  listing.family = family;
  familyFilter.hidden = family === null;
  if (family !== null) {
    familyFilter.textContent = `${familyName(family)} ✕`;
    searchBox.value = "";
    clusterMenu.value = "";
  }
  filterDrugs();
}

function openFirstOnEnter(event) {
  if (event.key === "Enter" && listing.kept.length > 0) {
    goTo(drugHash(listing.kept[0]));
  }
}

function startTable() {
  for (const column of columns) {
    table.tHead.rows[0].append(element("th", button(column.heading, () => sortBy(column))));
  }
  const clusters = data.colourings.find(({ field }) => field === "cluster")?.groups ?? [];
  clusterMenu.hidden = clusters.length === 0;
  clusterMenu.append(...clusters.map(({ label, value }) => new Option(label, value)));

  searchBox.addEventListener("input", filterDrugs);
  searchBox.addEventListener("keydown", openFirstOnEnter);
  clusterMenu.addEventListener("change", filterDrugs);
  moreButton.addEventListener("click", drawMoreRows);
  sortBy(columns[0]);
}
