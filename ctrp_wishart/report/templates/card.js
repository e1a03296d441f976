// A drug's card. It has a part for whatever is known of the drug.

const card = document.getElementById("card");
const hasFamilies = drugs.some((drug) => drug.family);

function familyFact(drug) {
  if (!drug.family) {
    return hasFamilies ? "None: it is in no group of drugs that act alike." : "";
  }
  const size = drugs.filter((other) => other.family === drug.family).length;
  const fact = element("span", familyLink(drug.family, familyName(drug.family)), `, ${size} drugs`);
  if (drug.family_stability !== undefined) {
    fact.append(`, stability ${twoDecimals(drug.family_stability)}`);
  }
  return fact;
}

function clusterFact(drug) {
  if (drug.why_no_cluster) {
    return `None: ${drug.why_no_cluster}.`;
  }
  if (!drug.cluster) {
    return data.cluster_note && `None. ${data.cluster_note}`;
  }
  let fact = `Cluster ${drug.cluster}, probability ${twoDecimals(drug.cluster_probability)}`;
  if (drug.stability !== undefined) {
    fact += `, stability ${twoDecimals(drug.stability)}`;
  }
  return `${fact}. ${data.cluster_note}`;
}

function factList(drug) {
  const facts = {
    Id: drug.id === drug.name ? "" : drug.id,
    "Also called": spaced(drug.synonyms),
    "Annotated targets": spaced(drug.targets),
    "Annotated mechanism": drug.moa,
    "Likely mechanism": drug.likely_mechanism,
    Family: familyFact(drug),
    "Dose-shape cluster": clusterFact(drug),
  };
  const list = element("dl");
  for (const [term, fact] of Object.entries(facts)) {
    if (fact) {
      list.append(element("dt", term), element("dd", fact));
    }
  }
  return list;
}

function lineagesPanel(drug) {
  const columns = [
    { heading: "Lineage", cell: ([lineage]) => lineage },
    { heading: "Samples", cell: ([, size]) => size },
    { heading: "Effect", cell: ([, , effect]) => twoDecimals(effect) },
    { heading: "q", cell: ([, , , q]) => qCell(q) },
  ];
  const note = hint(
    "The effect is how often a sample of the lineage is more sensitive than one outside it; ",
    `0.5 is no difference. A q below ${data.significant}, in bold, is unlikely to be chance.`,
  );
  return panel("Most sensitive lineages", smallTable(columns, drug.sensitive_lineages), note);
}

function samplesPanel(drug) {
  const columns = [
    { heading: "Sample", cell: ([sample]) => sample },
    { heading: "Lineage", cell: ([, lineage]) => lineage },
    { heading: data.response, cell: ([, , value]) => value?.toString() },
    { heading: "z", cell: ([, , , z]) => z?.toFixed(1) },
  ];
  const note = hint(
    "Ranked by z: the response in standard deviations, after allowing for how the sample ",
    "responds to drugs in general.",
  );
  return panel("Most sensitive samples", smallTable(columns, drug.sensitive_samples), note);
}

function cardParts(drug) {
  const parts = [];
  const facts = factList(drug);
  const about = styled("part", "div", facts);
  if (drug.molecule) {
    about.prepend(drawMolecule(drug.molecule));
  }
  if (drug.molecule || facts.hasChildNodes()) {
    parts.push(about);
  }
  if (drug.likely_targets) {
    parts.push(targetsPanel(drug));
  }
  // Alone in its row, a part takes all of it, so that the scatter stays beside the neighbours.
  if (parts.length === 1) {
    parts[0].classList.add("whole-row");
  }
  if (drug.neighbours) {
    parts.push(neighboursPanel(drug));
  }
  if (drug.neighbours && drug.values) {
    parts.push(scatterPanel());
  }
  if (drug.sensitive_lineages) {
    parts.push(lineagesPanel(drug));
  }
  if (drug.sensitive_samples) {
    parts.push(samplesPanel(drug));
  }
  if (drug.curves) {
    parts.push(panel("Dose-response curves", ...drawCurves(drug.curves)));
  }
  return parts;
}

function fillCard(title, ...content) {
  const header = element("header", element("h3", title));
  if (drugs.length > 1) {
    header.append(button("Close", leaveCard));
  }
  card.replaceChildren(header, ...content);
  card.hidden = false;
}

function openCard(drug) {
  fillCard(drug.name, styled("parts", "div", ...cardParts(drug)));
  if (drug.neighbours && drug.values) {
    plotAgainst(drug, neighboursOf(drug)[0].drug);
  }
}

function openMissingCard(id) {
  fillCard("No such drug", element("p", `This report has no card with the id ${id}.`));
}

function closeCard() {
  card.hidden = true;
  card.replaceChildren();
}
