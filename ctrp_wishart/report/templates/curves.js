// A drug's responses against dose, from explorer/curves.py.

const EXAMPLE_COLOURS = ["#D55E00", "#AA4499", "#009E73"];
// Curves often coincide, and dashes let the one below show through.
const EXAMPLE_DASHES = ["none", "9 5", "3 5"];
const MEDIAN_COLOUR = "#17324d";
const BAND_COLOUR = "#c9dcea";

function drawCurves({ doses, low, median, high, examples }) {
  const everyResponse = [...low, ...high, ...examples.flatMap(([, responses]) => responses)];
  const xScale = logScale(doses, PLOT.left, PLOT.right);
  const yScale = linearScale(everyResponse, PLOT.bottom, PLOT.top);
  const plot = plotWithAxes(xScale, yScale, data.dose_axis, "Response (lower is more sensitive)");

  function corners(responses) {
    const steps = [...responses.keys()].filter((step) => responses[step] !== null);
    return steps.map((step) => `${xScale.at(doses[step])},${yScale.at(responses[step])}`);
  }

  function line(responses, stroke, dashes = "none") {
    const points = corners(responses).join(" ");
    return svgElement("polyline", { points, stroke, "stroke-dasharray": dashes });
  }

  const outline = [...corners(low), ...corners(high).reverse()];
  plot.append(svgElement("polygon", { points: outline.join(" "), fill: BAND_COLOUR }));
  plot.append(line(median, MEDIAN_COLOUR));
  const legend = styled("key", "ul");
  legend.append(legendEntry(MEDIAN_COLOUR, "Median"));
  legend.append(legendEntry(BAND_COLOUR, "Middle 80% of samples"));
  for (const [index, [sample, responses]] of examples.entries()) {
    plot.append(line(responses, EXAMPLE_COLOURS[index], EXAMPLE_DASHES[index]));
    legend.append(legendEntry(EXAMPLE_COLOURS[index], sample));
  }
  return [plot, legend, hint(`The named samples have the lowest ${data.response}.`)];
}
