// Shows a frame's cards. Python has written their notes, and drawn them all into one picture.

/**
 * @typedef {object} Card
 * @property {string} heading
 * @property {string} notes HTML
 * @property {string} alt
 * @property {string} style
 * @property {[number, number, number, number]} [box] Where its drawing is in the picture.
 * @property {Record<string, [number, number]>} [handles] As fractions of the drawing.
 * @property {boolean} [orbits]
 */

/** @type {WeakMap<Element, string>} */
const shownNotes = new WeakMap();

/**
 * @param {HTMLElement} figure
 * @param {number} scale
 * @returns {number[][]}
 */
export function measureDrawings(figure, scale) {
  return [...figure.querySelectorAll(".cards .drawing")].map(({ clientWidth, clientHeight }) =>
    [clientWidth, clientHeight].map((length) => Math.round(length * scale)),
  );
}

/**
 * Return the child with this tag and class, after adding it if there is none.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Element} parent
 * @param {Tag} tag
 * @param {string} [className]
 * @returns {HTMLElementTagNameMap[Tag]}
 */
function getChild(parent, tag, className = "") {
  const found = parent.querySelector(`:scope > ${tag}${className && `.${className}`}`);
  const child =
    found ?? parent.appendChild(Object.assign(document.createElement(tag), { className }));
  return /** @type {HTMLElementTagNameMap[Tag]} */ (child);
}

/**
 * @param {HTMLElement} figure
 * @param {{cards: Card[], grid: string}} frame
 * @param {ImageBitmap} picture
 * @param {number} scale
 */
export function showCards(figure, { cards, grid }, picture, scale) {
  const holder = getChild(figure, "div", "cards");
  // While the cards stay the same in number, they keep their sizes, so nothing moves under the mouse.
  const isRearranged = holder.children.length !== cards.length;
  if (isRearranged) holder.style.cssText = grid;
  while (holder.children.length > cards.length) holder.lastElementChild?.remove();
  cards.forEach((card, index) => {
    const element = /** @type {HTMLElement} */ (
      holder.children[index] ?? holder.appendChild(document.createElement("section"))
    );
    element.className = "card";
    if (isRearranged) element.style.cssText = card.style;
    getChild(element, "h4").textContent = card.heading;
    if (card.box) showDrawing(getChild(element, "div", "drawing"), card, card.box, picture, scale);
    else element.querySelector(".drawing")?.remove();
    const notes = getChild(element, "div", "notes");
    if (notes.nextElementSibling) element.append(notes);
    if (shownNotes.get(notes) !== card.notes) notes.innerHTML = card.notes;
    shownNotes.set(notes, card.notes);
  });
}

/**
 * @param {HTMLElement} drawing
 * @param {Card} card
 * @param {[number, number, number, number]} box
 * @param {ImageBitmap} picture
 * @param {number} scale
 */
function showDrawing(drawing, card, [left, top, width, height], picture, scale) {
  const surface = getChild(drawing, "div", "surface");
  const canvas = getChild(surface, "canvas");
  Object.assign(surface.style, { width: `${width / scale}px`, height: `${height / scale}px` });
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  Object.assign(canvas, { tabIndex: 0, role: "img", ariaLabel: card.alt });
  canvas.classList.toggle("orbits", card.orbits);
  canvas.getContext("2d")?.drawImage(picture, left, top, width, height, 0, 0, width, height);

  // A handle is a button, so that a finger or the keyboard can move it. It is never removed, since
  // it may be in the middle of a drag.
  const handles = card.handles ?? {};
  for (const name of Object.keys(handles)) {
    if (surface.querySelector(`[data-name="${name}"]`)) continue;
    const button = surface.appendChild(document.createElement("button"));
    Object.assign(button, { className: "handle", ariaLabel: `Move ${name} with the arrow keys` });
    button.dataset.name = name;
  }
  for (const button of surface.querySelectorAll("button")) {
    const position = handles[button.dataset.name ?? ""];
    button.hidden = !position;
    if (position)
      Object.assign(button.style, { left: `${100 * position[0]}%`, top: `${100 * position[1]}%` });
  }
}
