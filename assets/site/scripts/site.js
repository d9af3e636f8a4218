// Turns pages with the arrow keys, and starts the live figures. The text does not need it.
"use strict";

/** @param {KeyboardEvent} event */
function turnPage(event) {
  const direction = { ArrowLeft: "prev", ArrowRight: "next" }[event.key];
  const modified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
  if (!direction || modified || (window.visualViewport?.scale ?? 1) > 1) return;
  // There, the keys slide, choose or scroll.
  if (event.target instanceof Element && event.target.closest("figure, fieldset, aside, pre"))
    return;
  const link = document.querySelector(`a[rel=${direction}]`);
  if (link instanceof HTMLAnchorElement) link.click();
}

/** @param {string} text */
function explainStills(text) {
  for (const status of document.querySelectorAll("figure:has(canvas) > .status")) {
    status.textContent = `This is a still picture. ${text}`;
  }
}

function startLiveFigures() {
  if (!document.documentElement.dataset.runtime || !document.querySelector("figure, .workspace"))
    return;
  if (location.protocol === "file:") {
    explainStills(
      "A browser runs the figures only from a web server. In this site's folder, run " +
        "'python -m http.server', and open http://localhost:8000.",
    );
    return;
  }
  // Showing the controls now keeps the text from moving once they work.
  for (const element of document.querySelectorAll(".controls, .workspace")) {
    element.removeAttribute("hidden");
  }
  import("./live.js").catch((error) => explainStills(`The live one could not start: ${error}`));
}

for (const derivation of document.querySelectorAll(".derivation"))
  derivation.removeAttribute("open");
addEventListener("keydown", turnPage);
startLiveFigures();
