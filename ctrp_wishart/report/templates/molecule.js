// Draws the atoms and bonds that molecules.py lays out. Needs elements.js.

const MOLECULE_MARGIN = 20;
// The lines of a double or triple bond lie this share of its length apart.
const BOND_SPACING = 1 / 6;

function bondLines(startAtom, endAtom, order) {
  const [x1, y1] = startAtom;
  const [x2, y2] = endAtom;
  const lines = [];
  for (let index = 0; index < order; index++) {
    // Each line moves at a right angle to the bond.
    const shift = (index - (order - 1) / 2) * BOND_SPACING;
    const transform = `translate(${(y2 - y1) * shift} ${(x1 - x2) * shift})`;
    lines.push(svgElement("line", { x1, y1, x2, y2, transform }));
  }
  return lines;
}

function viewBoxAround(atoms) {
  const halfWidth = MOLECULE_MARGIN + Math.max(...atoms.map(([x]) => Math.abs(x)));
  const halfHeight = MOLECULE_MARGIN + Math.max(...atoms.map(([, y]) => Math.abs(y)));
  return `${-halfWidth} ${-halfHeight} ${2 * halfWidth} ${2 * halfHeight}`;
}

function drawMolecule({ atoms, bonds }) {
  const picture = svgElement("svg", {
    viewBox: viewBoxAround(atoms),
    class: "molecule",
    role: "img",
    "aria-label": "Structure",
  });
  for (const [start, end, order] of bonds) {
    picture.append(...bondLines(atoms[start], atoms[end], order));
  }
  for (const [x, y, label] of atoms) {
    picture.append(svgElement("text", { x, y }, label));
  }
  return picture;
}
