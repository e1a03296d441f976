// The data of explorer/payload.py, and the words for them.

const data = JSON.parse(document.getElementById("explorer-data").textContent);
const drugs = data.drugs;
const drugsById = new Map(drugs.map((drug) => [drug.id, drug]));
const byPosition = [...drugs, ...data.references];
const isComparison = data.references.length > 0;

// As in explorer/packing.py.
const HIGHEST_BYTE = 254;
const MISSING_BYTE = 255;
const SMALLEST_PLAIN_Q = 0.001;

// One value for each of data.samples, or null where it was not measured.
function unpack({ low, high, base64 }) {
  return Array.from(atob(base64), (character) => {
    const byte = character.charCodeAt(0);
    return byte === MISSING_BYTE ? null : low + ((high - low) * byte) / HIGHEST_BYTE;
  });
}

function neighboursOf(drug) {
  return (drug.neighbours ?? []).map(([position, score, q]) => {
    return { drug: byPosition[position], score, q };
  });
}

function likelyTargetsOf(drug) {
  return (drug.likely_targets ?? []).map(([name, probability, positions]) => {
    return { name, probability, evidence: positions.map((position) => byPosition[position]) };
  });
}

function drugHash(drug) {
  return `#drug=${encodeURIComponent(drug.id)}`;
}

function drugLink(drug) {
  return link(drug.name, drugHash(drug));
}

function familyLink(family, text) {
  return link(text, `#family=${family}`);
}

function familyName(family) {
  const target = data.family_targets[family];
  return target ? `Family ${family}: ${target}` : `Family ${family}`;
}

function spaced(joined) {
  return joined?.replaceAll(";", "; ");
}

function twoDecimals(number) {
  return number?.toFixed(2);
}

function qText(q) {
  if (q === null || q === undefined) {
    return "";
  }
  return q > 0 && q < SMALLEST_PLAIN_Q ? q.toExponential(0) : q.toFixed(3);
}

function isSignificant(q) {
  return q !== null && q < data.significant;
}

// In bold where it is unlikely to be chance.
function qCell(q) {
  return isSignificant(q) ? styled("q-value", "strong", qText(q)) : qText(q);
}
