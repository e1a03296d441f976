// What the plots share: scales, axes, and the tip that follows the pointer.

const PLOT = { width: 380, height: 300, left: 54, right: 368, top: 10, bottom: 252 };
const AXIS_PADDING = 0.04;
const MOST_TICKS = 6;
const LONGEST_AXIS_NAME = 24;
// How near the pointer must come to a point, in the plot's units.
const REACH = 16;
const TIP_GAP = 12;

const tip = document.getElementById("tip");

function extent(values) {
  const known = values.filter((value) => value !== null);
  const low = Math.min(...known);
  const high = Math.max(...known);
  const padding = (high - low || 1) * AXIS_PADDING;
  return [low - padding, high + padding];
}

function roundTicks(low, high) {
  const least = (high - low) / MOST_TICKS;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => size >= least);
  const ticks = [];
  for (let index = Math.ceil(low / step); index * step <= high; index++) {
    ticks.push(Number((index * step).toPrecision(10)));
  }
  return ticks;
}

// A scale is { at, ticks }, where at turns a value into a place between start and end.
function linearScale(values, start, end) {
  const [low, high] = extent(values);
  const at = (value) => start + ((value - low) / (high - low)) * (end - start);
  return { at, ticks: roundTicks(low, high) };
}

function logScale(values, start, end) {
  const exponents = linearScale(values.map(Math.log10), start, end);
  const powers = exponents.ticks.filter(Number.isInteger).map((power) => Number(`1e${power}`));
  const ends = [values[0], values.at(-1)];
  const at = (value) => exponents.at(Math.log10(value));
  return { at, ticks: powers.length > 1 ? powers : ends };
}

function shortened(name) {
  return name.length > LONGEST_AXIS_NAME ? `${name.slice(0, LONGEST_AXIS_NAME)}…` : name;
}

function plotWithAxes(xScale, yScale, xTitle, yTitle) {
  const { width, height, left, right, top, bottom } = PLOT;
  const plot = svgElement("svg", {
    class: "plot",
    viewBox: `0 0 ${width} ${height}`,
    role: "img",
    "aria-label": `${yTitle} against ${xTitle}`,
  });
  for (const tick of xScale.ticks) {
    const x = xScale.at(tick);
    plot.append(svgElement("line", { x1: x, x2: x, y1: top, y2: bottom }));
    plot.append(svgElement("text", { x, y: bottom + 15 }, tick));
  }
  for (const tick of yScale.ticks) {
    const y = yScale.at(tick);
    plot.append(svgElement("line", { x1: left, x2: right, y1: y, y2: y }));
    plot.append(svgElement("text", { x: left - 5, y: y + 4, class: "end" }, tick));
  }
  const upright = `translate(13 ${(top + bottom) / 2}) rotate(-90)`;
  plot.append(svgElement("text", { x: (left + right) / 2, y: height - 12, class: "axis" }, xTitle));
  plot.append(svgElement("text", { transform: upright, class: "axis" }, yTitle));
  return plot;
}

// Of points { x, y } in a picture, the one under the pointer, or null.
function pointAt(picture, points, event) {
  const onScreen = new DOMPoint(event.clientX, event.clientY);
  const pointer = onScreen.matrixTransform(picture.getScreenCTM().inverse());
  let nearest = null;
  let shortest = REACH;
  for (const point of points) {
    const distance = Math.hypot(point.x - pointer.x, point.y - pointer.y);
    if (distance < shortest) {
      nearest = point;
      shortest = distance;
    }
  }
  return nearest;
}

function showTip(mark, title, ...lines) {
  const details = lines.filter(Boolean).map((line) => element("div", line));
  tip.replaceChildren(element("strong", title), ...details);
  tip.hidden = false;
  const markBox = mark.getBoundingClientRect();
  const frame = tip.parentElement.getBoundingClientRect();
  const furthest = frame.width - tip.offsetWidth;
  tip.style.left = `${Math.max(0, Math.min(markBox.right - frame.left, furthest))}px`;
  tip.style.top = `${markBox.bottom - frame.top + TIP_GAP}px`;
}

function hideTip() {
  tip.hidden = true;
}
