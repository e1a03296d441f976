// The evidence on a card: likely targets, neighbours, and the scatter against one of them.

function plotAgainst(drug, other) {
  const title = element("h4", `${drug.name} against ${other.name}`);
  document.getElementById("scatter").replaceChildren(title, ...drawScatter(drug, other));
  const neighbours = neighboursOf(drug);
  for (const [index, row] of document.querySelectorAll("#neighbours tbody tr").entries()) {
    row.setAttribute("aria-current", neighbours[index].drug === other);
  }
}

function plotButton(text, drug, other) {
  const node = button(text, () => {
    plotAgainst(drug, other);
    document.getElementById("scatter").scrollIntoView({ block: "nearest" });
  });
  node.className = "plain";
  node.title = `Plot against ${other.name}`;
  return node;
}

// A reference's drug has no card, so its name opens the scatter.
function otherDrugName(drug, other) {
  return isComparison ? plotButton(other.name, drug, other) : drugLink(other);
}

function targetsPanel(drug) {
  const targets = likelyTargetsOf(drug);
  if (targets.length === 0) {
    return panel("Likely targets", element("p", "No target stands out."));
  }
  function evidence(target) {
    const names = target.evidence.map((other) => otherDrugName(drug, other));
    return element("span", ...withCommas(names));
  }
  const columns = [
    { heading: "Target", cell: (target) => element("strong", target.name) },
    { heading: "Probability", cell: (target) => twoDecimals(target.probability) },
    { heading: "Similar drugs that have it", cell: evidence },
  ];
  const note = hint("From similar drugs alone: its own annotation takes no part.");
  const node = panel("Likely targets", smallTable(columns, targets), note);
  node.id = "targets";
  return node;
}

function neighboursPanel(drug) {
  const columns = [
    { heading: "Drug", cell: (near) => otherDrugName(drug, near.drug) },
    { heading: "Score", cell: (near) => twoDecimals(near.score) },
    { heading: "q", cell: (near) => qCell(near.q) },
    { heading: "Known to act on", cell: (near) => annotationOf(near.drug) },
    { heading: "", cell: (near) => drug.values && plotButton("Plot", drug, near.drug) },
  ];
  const title = isComparison ? "Nearest in the reference" : "Neighbours";
  const neighbours = neighboursOf(drug);
  const node = panel(title, smallTable(columns, neighbours));
  node.append(hint("A score near 1 is alike, and one near 0 unrelated."));
  if (isComparison && !neighbours.some((near) => isSignificant(near.q))) {
    node.append(hint(`None has a q below ${data.significant}: any of these may be chance.`));
  }
  node.id = "neighbours";
  return node;
}

// On one line, with the whole text under the pointer.
function annotationOf(drug) {
  const text = spaced(drug.targets) ?? drug.moa;
  if (!text) {
    return "";
  }
  const node = styled("clipped", "span", text);
  node.title = text;
  return node;
}

function scatterPanel() {
  const node = styled("part", "div");
  node.id = "scatter";
  return node;
}
