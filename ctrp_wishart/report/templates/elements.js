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
