// A link to a folded section opens it.

function unfold(hash) {
  const section = document.getElementById(hash.slice(1))?.closest(".folded");
  if (section) {
    section.querySelector("details").open = true;
    section.scrollIntoView();
  }
}

// Following the same link twice changes no address, so clicks are heard too.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (link) {
    unfold(link.hash);
  }
});
window.addEventListener("hashchange", () => unfold(location.hash));
unfold(location.hash);
