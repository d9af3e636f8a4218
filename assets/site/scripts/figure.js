// One live figure. It sends the reader's events to Python, and shows each frame that comes back.
import { readAddress, writeAddress } from "./address.js";
import { measureDrawings, showCards } from "./cards.js";
import { listenToControls, showControls } from "./controls.js";
import { showProgress } from "./engine.js";
import { listenToDrawings } from "./pointer.js";

/** @typedef {{type: string, [detail: string]: unknown}} FigureEvent */
/** @typedef {(event: FigureEvent) => void} Send */

const MAX_SCALE = 2; // screen pixels for each CSS pixel
const REFINE_DELAY = 700; // milliseconds without a change
const REPLACEABLE = ["slider", "drag"]; // of these events, only the latest matters

export class LiveFigure {
  /** @type {FigureEvent[]} */
  #events = [];
  #isInView = false;
  #isBusy = false;
  #isStale = true;
  #wantsRefinement = false;
  #refineTimer = 0;
  /** @type {number | null} When the last frame of an animation was asked for. */
  #animatedAt = null;
  #sizes = "";

  /**
   * @param {HTMLElement} element
   * @param {import("./engine.js").Engine} engine
   */
  constructor(element, engine) {
    this.element = element;
    this.engine = engine;
    this.status = /** @type {HTMLElement} */ (element.querySelector(".status"));
    engine.onProgress.add((fraction) => this.#isInView && showProgress(this.status, fraction));
    /** @type {Send} */
    const send = (event) => this.#send(event);
    listenToControls(element, send);
    listenToDrawings(element, send);
    const cards = /** @type {HTMLElement} */ (element.querySelector(".cards"));
    new ResizeObserver(() => this.#sizes !== this.#measure().join() && this.redraw()).observe(
      cards,
    );
    element.addEventListener("contextrestored", () => this.redraw(), true);
    new IntersectionObserver((entries) => {
      this.#isInView = entries.at(-1)?.isIntersecting ?? false;
      this.#continue();
    }).observe(element);
  }

  /** What Python needs to open it. */
  describe() {
    const { id, dataset } = this.element;
    return {
      id,
      page: dataset.page,
      settings: JSON.parse(dataset.settings ?? "{}"),
      address: readAddress(id),
      theme: document.documentElement.dataset.theme,
      isCalm: matchMedia("(prefers-reduced-motion: reduce)").matches,
    };
  }

  redraw() {
    this.#isStale = true;
    this.#continue();
  }

  /** @param {FigureEvent} event */
  #send(event) {
    const last = this.#events.at(-1);
    if (last?.type === event.type && last.name === event.name && REPLACEABLE.includes(event.type)) {
      this.#events.pop();
    }
    this.#events.push(event);
    this.redraw();
  }

  #measure() {
    return measureDrawings(this.element, Math.min(devicePixelRatio, MAX_SCALE));
  }

  async #continue() {
    const isWanted = this.#isInView || this.#events.length;
    if (this.#isBusy || !isWanted || !(this.#isStale || this.#wantsRefinement)) return;
    this.#isBusy = true;
    clearTimeout(this.#refineTimer);
    const [now, scale, sizes] = [
      performance.now(),
      Math.min(devicePixelRatio, MAX_SCALE),
      this.#measure(),
    ];
    const request = {
      type: "frame",
      ...this.describe(),
      events: this.#events.splice(0),
      seconds: (now - (this.#animatedAt ?? now)) / 1000,
      refine: !this.#isStale,
      sizes,
      em: (innerWidth < 500 ? 13 : 15) * scale,
    };
    this.#sizes = sizes.join();
    this.#isStale = this.#wantsRefinement = false;
    const { description: frame, payload: picture } = await this.engine.ask(request);
    if (frame.error) this.#showStill(frame.error);
    else this.#show(frame, picture, scale, request.refine);

    this.#animatedAt = frame.isAnimating && this.#isInView ? now : null;
    if (frame.isAnimating) await new Promise(requestAnimationFrame); // which waits in a hidden tab
    this.#isStale ||= frame.isAnimating || (!frame.error && this.#sizes !== this.#measure().join());
    if (frame.isDraft) this.#refineTimer = setTimeout(() => this.#refine(), REFINE_DELAY);
    this.#isBusy = false;
    this.#continue();
  }

  #refine() {
    this.#wantsRefinement = true;
    this.#continue();
  }

  /**
   * @param {any} frame
   * @param {ImageBitmap} picture
   * @param {number} scale
   * @param {boolean} isRefinement
   */
  #show(frame, picture, scale, isRefinement) {
    showCards(this.element, frame, picture, scale);
    picture.close();
    if (isRefinement) return;
    showControls(this.element, frame, this.#events.length > 0);
    this.status.textContent = frame.message;
    if (this.element.dataset.page) writeAddress(this.element.id, frame.address);
    this.#setLive(true);
  }

  /** @param {string} reason */
  #showStill(reason) {
    this.status.textContent = `This figure cannot be live here: ${reason}`;
    this.#setLive(false);
  }

  /** @param {boolean} isLive */
  #setLive(isLive) {
    this.element.toggleAttribute("data-live", isLive);
    for (const controls of this.element.querySelectorAll("fieldset")) controls.disabled = !isLive;
  }
}
