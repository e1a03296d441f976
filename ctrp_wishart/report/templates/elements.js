// Builders of elements. Children that are strings become text nodes, so a name is never
// read as HTML.

function element(tag, ...children) {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

function svgElement(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

function button(text, onClick) {
  const node = element("button", text);
  node.addEventListener("click", onClick);
  return node;
}

function styled(className, tag, ...children) {
  const node = element(tag, ...children);
  node.className = className;
  return node;
}

function link(text, href) {
  const node = element("a", text);
  node.href = href;
  return node;
}

function hint(...children) {
  return styled("hint", "p", ...children);
}

function panel(title, ...children) {
  return styled("part", "div", element("h4", title), ...children);
}

function tableRow(cells) {
  return element("tr", ...cells.map((cell) => element("td", cell ?? "")));
}

// Columns are { heading, cell }, where cell makes the content from an item. A column that is
// empty throughout is left out.
function smallTable(columns, items) {
  const filled = columns.filter(({ cell }) => items.some((item) => cell(item)));
  const headings = element("tr", ...filled.map(({ heading }) => element("th", heading)));
  const rows = items.map((item) => tableRow(filled.map(({ cell }) => cell(item))));
  const table = element("table", element("thead", headings), element("tbody", ...rows));
  return styled("scroll", "div", table);
}

function withCommas(nodes) {
  return nodes.flatMap((node) => [", ", node]).slice(1);
}

function legendEntry(colour, label) {
  const swatch = styled("swatch", "span");
  swatch.style.background = colour;
  return element("li", swatch, label);
}
