// Keeps the page in step with its address, #drug=<id> or #family=<number>, and starts it.

const finder = document.getElementById("finder");
const onlyDrug = drugs.length === 1 ? drugs[0] : undefined;

// What the address gives for "drug" or "family", or null.
function linked(key) {
  const prefix = `#${key}=`;
  if (!location.hash.startsWith(prefix)) {
    return null;
  }
  const encoded = location.hash.slice(prefix.length);
  try {
    return decodeURIComponent(encoded);
  } catch {
    // An id such as "50%" that was typed as it is.
    return encoded;
  }
}

function linkedDrug() {
  return drugsById.get(linked("drug"));
}

function showAddress() {
  const drug = linkedDrug() ?? onlyDrug;
  hideTip();
  highlightOnMap(drug);
  if (drug) {
    openCard(drug);
  } else if (linked("drug") !== null) {
    openMissingCard(linked("drug"));
  } else {
    closeCard();
  }
  // A family stays chosen while the reader opens its members.
  if (linked("family") !== null) {
    filterByFamily(Number(linked("family")));
  } else if (linked("drug") === null && listing.family !== null) {
    filterByFamily(null);
  }
}

function followAddress() {
  showAddress();
  if (linked("drug") !== null) {
    card.focus({ preventScroll: true });
    card.scrollIntoView();
  } else if (linked("family") !== null) {
    finder.scrollIntoView();
  } else if (location.hash) {
    // Closing a card moves everything below it.
    document.getElementById(location.hash.slice(1))?.scrollIntoView();
  }
}

function setAddress(hash) {
  if (hash !== location.hash) {
    history.pushState(null, "", hash || location.href.split("#")[0]);
  }
}

function goTo(hash, { keepMapInView = false } = {}) {
  setAddress(hash);
  if (keepMapInView) {
    showAddress();
    card.querySelector("header").scrollIntoView({ block: "nearest" });
  } else {
    followAddress();
  }
}

function leaveCard() {
  const hadFocus = card.contains(document.activeElement);
  setAddress(listing.family === null ? "" : `#family=${listing.family}`);
  closeCard();
  highlightOnMap(undefined);
  if (hadFocus) {
    const next = mapPoints.length > 0 ? map : searchBox;
    next.focus({ preventScroll: true });
    finder.scrollIntoView({ block: "nearest" });
  }
}

function leaveFamily() {
  if (linked("family") !== null) {
    setAddress("");
  }
  filterByFamily(null);
}

function closeOnEscape(event) {
  if (event.key === "Escape" && !card.hidden && !onlyDrug) {
    leaveCard();
  }
}

// The browser reports no change when a link leads to the address that is already shown.
function followRepeatedLink(event) {
  if (event.target.closest("a")?.href === location.href) {
    followAddress();
  }
}

if (mapPoints.length > 0) {
  drawMap();
  listenToMap();
}
startTable();
finder.hidden = onlyDrug !== undefined;
familyFilter.addEventListener("click", leaveFamily);
document.addEventListener("keydown", closeOnEscape);
document.addEventListener("click", followRepeatedLink);
window.addEventListener("hashchange", followAddress);
followAddress();
