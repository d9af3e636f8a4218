// The page's side of the worker that runs Python. It takes one request at a time.

/** @typedef {{description: any, payload: any}} Reply */

/**
 * @param {"figures" | "runner"} role
 * @returns {Worker}
 */
export function startWorker(role) {
  const { runtime, bytes } = document.documentElement.dataset;
  const worker = new Worker(new URL(`worker.js?v=${runtime}`, import.meta.url), { type: "module" });
  worker.postMessage({ role, version: runtime, bytes: Number(bytes) });
  return worker;
}

/**
 * @param {Element} status
 * @param {number} fraction Of the download. At 1, Python is starting.
 */
export function showProgress(status, fraction) {
  const bar = Object.assign(document.createElement("progress"), { value: 0.8 * fraction });
  status.replaceChildren(bar, fraction < 1 ? "Downloading Python…" : "Starting Python…");
}

export class Engine {
  /** @type {Set<(fraction: number) => void>} */
  onProgress = new Set();
  /** @type {((reply: Reply) => void)[]} Those that wait, in the order of their requests. */
  #waiting = [];
  #failure = "";
  #worker = startWorker("figures");

  constructor() {
    this.#worker.onerror = (event) => this.#fail(event.message || "its script did not load.");
    this.#worker.onmessage = ({ data }) => {
      if ("progress" in data) this.onProgress.forEach((listener) => listener(data.progress));
      else if (data.failure) this.#fail(data.failure);
      else this.#waiting.shift()?.({ description: JSON.parse(data.text), payload: data.payload });
    };
  }

  /** @param {string} reason */
  #fail(reason) {
    this.#failure = `Python could not start: ${reason}`;
    for (const resolve of this.#waiting.splice(0)) resolve(this.#refuse());
  }

  #refuse() {
    return { description: { error: this.#failure }, payload: null };
  }

  /**
   * After a lost WebGL context, it asks again.
   * @param {object} request
   * @param {Map<string, Uint8Array>} [files]
   * @returns {Promise<Reply>}
   */
  async ask(request, files) {
    if (this.#failure) return this.#refuse();
    this.#worker.postMessage({ text: JSON.stringify(request), files });
    /** @type {Reply} */
    const reply = await new Promise((resolve) => this.#waiting.push(resolve));
    if (!reply.description.isLost) return reply;
    await new Promise((resolve) => setTimeout(resolve, 500));
    return this.ask({ ...request, events: [] }, files);
  }
}
