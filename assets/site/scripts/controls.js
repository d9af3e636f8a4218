// A figure's sliders, fields, menus and buttons.

/** @typedef {import("./figure.js").Send} Send */

/**
 * @param {HTMLElement} figure
 * @param {Send} send
 */
export function listenToControls(figure, send) {
  for (const input of figure.querySelectorAll("input")) {
    const { slider } = input.dataset;
    if (slider) {
      input.addEventListener("input", () =>
        send({ type: "slider", name: slider, position: input.valueAsNumber }),
      );
      continue;
    }
    const apply = () => {
      delete input.dataset.edited;
      send({ type: "field", name: input.name, text: input.value });
    };
    input.addEventListener("input", () => (input.dataset.edited = ""));
    input.addEventListener("keydown", (event) => event.key === "Enter" && apply());
    input.addEventListener("change", () => "edited" in input.dataset && apply());
  }
  for (const menu of figure.querySelectorAll("select")) {
    menu.addEventListener("change", () =>
      send({ type: "field", name: menu.name, text: menu.value }),
    );
  }
  for (const button of figure.querySelectorAll("button")) listenToButton(button, send);
}

/**
 * @param {HTMLButtonElement} button
 * @param {Send} send
 */
function listenToButton(button, send) {
  const { key, step, hold } = button.dataset;
  if (step) {
    button.addEventListener("click", () =>
      send({ type: "step", name: step, by: Number(button.value) }),
    );
    return;
  }
  const press = () => send({ type: "press", key: key ?? hold });
  const release = () => send({ type: "release", key: key ?? hold });
  button.addEventListener("click", () => {
    press();
    release();
  });
  if (hold) {
    button.addEventListener("pointerdown", (event) => {
      button.setPointerCapture(event.pointerId);
      press();
    });
    button.addEventListener("lostpointercapture", release);
    button.addEventListener("contextmenu", (event) => event.preventDefault());
  }
}

/**
 * @param {HTMLElement} figure
 * @param {{fields: Record<string, {text: string, position?: number}>, pressed: Record<string, boolean>, isAnimating: boolean}} frame
 * @param {boolean} isBehind True if the reader has changed something since this frame.
 */
export function showControls(figure, { fields, pressed, isAnimating }, isBehind) {
  for (const input of figure.querySelectorAll("input")) {
    const { slider, edited } = input.dataset;
    const field = fields[slider ?? input.name];
    if (!slider) {
      if (edited === undefined && input.value !== field.text) input.value = field.text;
      continue;
    }
    // Values are rounded. Moving a slider back to one would undo a small step.
    if (!isBehind && (input !== document.activeElement || isAnimating))
      input.value = `${field.position}`;
    input.ariaValueText = field.text;
  }
  for (const menu of figure.querySelectorAll("select")) {
    if (!isBehind) menu.value = fields[menu.name].text;
  }
  for (const button of figure.querySelectorAll("button")) {
    if (button.ariaPressed) button.ariaPressed = `${pressed[button.dataset.key ?? ""]}`;
  }
}
