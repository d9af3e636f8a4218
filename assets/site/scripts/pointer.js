// The mouse, fingers and the keyboard, on a figure's drawings.

/** @typedef {import("./figure.js").Send} Send */
/** @typedef {{clientX: number, clientY: number}} Point */

const PINCH_FACTOR = 1.2; // as for one notch of the window's wheel
const PIXELS_PER_NOTCH = 100;
const KEY_DRAG = 0.04; // of a drawing, for an arrow key
/** @type {Record<string, [number, number]>} Right and up. */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
/** @type {Record<string, number>} */
const ZOOMS = { "+": 1, "=": 1, "-": -1 };
/** @type {Record<string, string>} The window's names for them. */
const KEYS = { Space: "SPACE", ShiftLeft: "LSHIFT", ShiftRight: "RSHIFT" };

/**
 * @param {HTMLElement} figure
 * @param {Send} send
 */
export function listenToDrawings(figure, send) {
  listenToPointers(figure, send);
  listenToKeys(figure, send);
  figure.addEventListener(
    "wheel",
    (event) => {
      // The wheel scrolls the page, until a drawing is clicked. A touchpad's pinch comes with Ctrl.
      const surface = findSurface(event);
      if (!surface || !(event.ctrlKey || surface.contains(document.activeElement))) return;
      event.preventDefault();
      const notches = event.deltaMode ? -Math.sign(event.deltaY) : -event.deltaY / PIXELS_PER_NOTCH;
      send({ type: "zoom", notches, ...locate(figure, surface, event) });
    },
    { passive: false },
  );
}

/** @param {Event} event */
function findSurface({ target }) {
  return target instanceof Element ? target.closest(".surface") : null;
}

/**
 * @param {Element} element
 * @returns {Point}
 */
function findCenter(element) {
  const { left, top, width, height } = element.getBoundingClientRect();
  return { clientX: left + width / 2, clientY: top + height / 2 };
}

/**
 * Return the number of a drawing, and a point as fractions of it.
 * @param {HTMLElement} figure
 * @param {Element} surface
 * @param {Point} point
 */
function locate(figure, surface, { clientX, clientY }) {
  const { left, top, width, height } = surface.getBoundingClientRect();
  const drawing = [...figure.querySelectorAll(".surface")].indexOf(surface);
  return { drawing, x: (clientX - left) / width, y: (clientY - top) / height };
}

/**
 * One pointer drags, and two pinch.
 * @param {HTMLElement} figure
 * @param {Send} send
 */
function listenToPointers(figure, send) {
  /** @type {Map<number, Point>} */
  const pointers = new Map();
  let [offsetX, offsetY, isDragging] = [0, 0, false];
  const measureSpread = () => {
    const [a, b] = pointers.values();
    return Math.max(Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY), 1);
  };

  figure.addEventListener("pointerdown", (event) => {
    const surface = findSurface(event);
    if (!surface || event.button || !(event.target instanceof HTMLElement)) return;
    surface.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
    isDragging = pointers.size === 1;
    // A handle is grabbed at its centre, however large a finger is.
    const grabbed = event.target.matches(".handle") ? findCenter(event.target) : event;
    [offsetX, offsetY] = [grabbed.clientX - event.clientX, grabbed.clientY - event.clientY];
    if (isDragging) send({ type: "grab", ...locate(figure, surface, grabbed) });
  });
  figure.addEventListener("pointermove", (event) => {
    const surface = findSurface(event);
    if (!surface || !pointers.has(event.pointerId)) return;
    const before = pointers.size === 2 ? measureSpread() : 0;
    pointers.set(event.pointerId, event);
    const point = { clientX: event.clientX + offsetX, clientY: event.clientY + offsetY };
    if (before) {
      const notches = Math.log(measureSpread() / before) / Math.log(PINCH_FACTOR);
      send({ type: "zoom", notches, ...locate(figure, surface, point) });
    } else if (isDragging) {
      send({ type: "drag", ...locate(figure, surface, point) });
    }
  });
  figure.addEventListener("pointerup", (event) => pointers.delete(event.pointerId));
  figure.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
}

/**
 * @param {HTMLElement} figure
 * @param {Send} send
 */
function listenToKeys(figure, send) {
  /** @type {Set<string>} */
  const held = new Set();
  /** @param {KeyboardEvent} event Keys go by their place, so W A S D suit any layout. */
  const nameKey = ({ code }) => KEYS[code] ?? code.match(/^Key(.)$/)?.[1];
  /** @param {string} key */
  const release = (key) => held.delete(key) && send({ type: "release", key });

  figure.addEventListener("keydown", (event) => {
    const [surface, arrow, key] = [findSurface(event), ARROWS[event.key], nameKey(event)];
    if (!surface || event.ctrlKey || event.metaKey || event.altKey) return;
    const center = locate(figure, surface, findCenter(surface));
    const name = event.target instanceof HTMLElement && event.target.dataset.name;
    if (arrow && name) {
      const steps = event.shiftKey ? 5 : 1;
      send({ type: "nudge", name, right: steps * arrow[0], up: steps * arrow[1] });
    } else if (arrow) {
      send({
        type: "push",
        drawing: center.drawing,
        x: KEY_DRAG * arrow[0],
        y: -KEY_DRAG * arrow[1],
      });
    } else if (event.key in ZOOMS) {
      send({ type: "zoom", notches: ZOOMS[event.key], ...center });
    } else if (key) {
      if (!held.has(key)) send({ type: "press", key, shift: event.shiftKey });
      held.add(key);
    } else {
      return;
    }
    event.preventDefault();
  });
  figure.addEventListener("keyup", (event) => release(nameKey(event) ?? ""));
  figure.addEventListener("focusout", () => held.forEach(release));
}
