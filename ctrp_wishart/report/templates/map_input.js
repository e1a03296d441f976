// How the map answers to the pointer and the keyboard.

const ARROWS = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};
// An arrow prefers a point straight ahead to a nearer one at the side.
const SIDEWAYS_COST = 2;

const cursorLayer = svgElement("g", { class: "rings" });
let cursor = null;

function moveCursor(point) {
  cursor = point;
  cursorLayer.replaceChildren();
  if (!point) {
    hideTip();
    return;
  }
  const { drug } = point;
  cursorLayer.append(ringAround(point, "cursor"));
  const likely = likelyTargetsText(drug);
  const family = drug.family && familyName(drug.family);
  showTip(point.mark, drug.name, likely && `Likely: ${likely}`, drug.moa, family);
}

function cheapestPoint(cost) {
  return mapPoints.reduce((best, point) => (cost(point) < cost(best) ? point : best));
}

function nextPoint(from, arrow) {
  function cost(point) {
    const ahead = (point.x - from.x) * arrow.x + (point.y - from.y) * arrow.y;
    const aside = (point.x - from.x) * arrow.y + (point.y - from.y) * arrow.x;
    return ahead > 0 ? ahead + SIDEWAYS_COST * Math.abs(aside) : Infinity;
  }
  const next = cheapestPoint(cost);
  return cost(next) === Infinity ? from : next;
}

function centralPoint() {
  return cheapestPoint(({ x, y }) => Math.hypot(x - MAP_SIZE / 2, y - MAP_SIZE / 2));
}

function onMapKey(event) {
  const arrow = ARROWS[event.key];
  // With Alt, an arrow is the browser's Back or Forward.
  if (arrow && !event.altKey && !event.metaKey) {
    event.preventDefault();
    const from = cursor ?? pointOf.get(linkedDrug());
    moveCursor(from ? nextPoint(from, arrow) : centralPoint());
  } else if (event.key === "Enter" && cursor) {
    goTo(drugHash(cursor.drug), { keepMapInView: true });
  } else if (event.key === "Escape") {
    moveCursor(null);
  }
}

function onMapClick(event) {
  const point = pointAt(map, mapPoints, event);
  if (point) {
    goTo(drugHash(point.drug), { keepMapInView: true });
  }
}

function listenToMap() {
  map.append(cursorLayer);
  map.addEventListener("pointermove", (event) => moveCursor(pointAt(map, mapPoints, event)));
  map.addEventListener("pointerleave", () => moveCursor(null));
  map.addEventListener("blur", () => moveCursor(null));
  map.addEventListener("click", onMapClick);
  map.addEventListener("keydown", onMapKey);
}
