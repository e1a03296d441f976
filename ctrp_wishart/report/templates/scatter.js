// One drug's responses against another's, with a point for each sample that has both.

const FEW_SAMPLES = 150;
const RADIUS_OF_FEW = 3.5;
const RADIUS_OF_MANY = 2.3;

function sharedSamples(drug, other) {
  if (!drug.values || !other.values) {
    return [];
  }
  const ownValues = unpack(drug.values);
  const otherValues = unpack(other.values);
  const samples = data.samples.map(([name, lineage], index) => {
    return { name, lineage, own: ownValues[index], other: otherValues[index] };
  });
  return samples.filter((sample) => sample.own !== null && sample.other !== null);
}

// The lineage that the scatter marks: the drug's most sensitive, if that is beyond chance.
function markedLineage(drug) {
  const [lineage, , , q] = drug.sensitive_lineages?.[0] ?? [];
  return isSignificant(q) ? lineage : undefined;
}

function nameSamplesOnHover(plot, points) {
  function onPointer(event) {
    const point = pointAt(plot, points, event);
    if (point) {
      showTip(point.mark, point.sample.name, point.sample.lineage);
    } else {
      hideTip();
    }
  }
  plot.addEventListener("pointermove", onPointer);
  plot.addEventListener("click", onPointer);
  plot.addEventListener("pointerleave", hideTip);
}

function drawScatter(drug, other) {
  const samples = sharedSamples(drug, other);
  if (samples.length === 0) {
    return [hint(`No sample was measured with both ${drug.name} and ${other.name}.`)];
  }
  const xScale = linearScale(samples.map((sample) => sample.own), PLOT.left, PLOT.right);
  const yScale = linearScale(samples.map((sample) => sample.other), PLOT.bottom, PLOT.top);
  const otherResponse = isComparison ? data.reference_response : data.response;
  const otherName = isComparison ? `${shortened(other.name)} (reference)` : shortened(other.name);
  const xTitle = `${shortened(drug.name)}: ${data.response}`;
  const plot = plotWithAxes(xScale, yScale, xTitle, `${otherName}: ${otherResponse}`);

  const lineage = markedLineage(drug);
  const radius = samples.length < FEW_SAMPLES ? RADIUS_OF_FEW : RADIUS_OF_MANY;
  const points = samples.map((sample) => {
    const x = xScale.at(sample.own);
    const y = yScale.at(sample.other);
    const kind = sample.lineage === lineage ? "marked" : "sample";
    return { x, y, sample, mark: svgElement("circle", { cx: x, cy: y, r: radius, class: kind }) };
  });
  plot.append(...points.map((point) => point.mark));
  // Appending a mark again puts it on top.
  plot.append(...plot.querySelectorAll(".marked"));
  nameSamplesOnHover(plot, points);

  const caption = hint(
    `Each point is one of ${samples.length} samples. `,
    "Lower is more sensitive, so those at the bottom left respond to both.",
  );
  if (lineage) {
    caption.append(` Orange: ${lineage}.`);
  }
  return [plot, caption];
}
