// An exercise's editor and buttons. The student's code runs in a worker of its own.
import { showProgress, startWorker } from "./engine.js";
import { LiveFigure } from "./figure.js";

const INDENT = "    ";

/** @type {Worker | null} It is kept between runs, unless one has to be stopped. */
let runner = null;
/** @type {Promise<unknown>} A page's exercises take turns with it. */
let lastGrading = Promise.resolve();

/**
 * Run a job, and end the worker if the student's code takes too long.
 * @param {Uint8Array} job
 * @param {number} seconds
 * @param {Element} status
 * @returns {Promise<{files: Map<string, Uint8Array>, timedOut: boolean}>}
 */
function runJob(job, seconds, status) {
  const worker = (runner ??= startWorker("runner"));
  const files = new Map();
  let timer = 0;
  return new Promise((resolve, reject) => {
    const discard = () => {
      worker.terminate();
      runner = null;
    };
    const stop = () => {
      discard();
      resolve({ files, timedOut: true });
    };
    worker.onmessage = ({ data }) => {
      if ("progress" in data) showProgress(status, data.progress);
      if (data.file) files.set(data.file, data.data);
      if (data.file === "started") {
        status.textContent = "Running your code…";
        timer = setTimeout(stop, 1000 * seconds);
      }
      if (data.isDone || data.failure) clearTimeout(timer);
      if (data.hasCrashed || data.failure) discard();
      if (data.failure) reject(new Error(data.failure));
      else if (data.isDone) resolve({ files, timedOut: false });
    };
    worker.onerror = () => {
      discard();
      reject(new Error("the worker's script did not load."));
    };
    worker.postMessage({ job });
  });
}

/**
 * @param {string} tag
 * @param {string} textContent
 * @param {string} [className]
 */
function makeText(tag, textContent, className = "") {
  return Object.assign(document.createElement(tag), { textContent, className });
}

/**
 * @param {Element} element
 * @param {{passed: boolean, verdict: string, problems: string[], printed: string}} grade
 */
function showVerdict(element, { passed, verdict, problems, printed }) {
  element.replaceChildren(makeText("p", verdict, passed ? "right" : "wrong"));
  element.append(...problems.map((problem) => makeText("p", problem)));
  if (!printed) return;
  const output = element.appendChild(makeText("pre", printed));
  output.dataset.label = "Your code printed";
}

/**
 * Typing this way keeps the browser's undo.
 * @param {HTMLTextAreaElement} editor
 * @param {string} text
 */
function type(editor, text) {
  editor.focus();
  document.execCommand("insertText", false, text);
}

/**
 * Number the lines, and indent with Tab and Enter.
 * @param {HTMLTextAreaElement} editor
 * @param {Element} gutter
 * @param {() => void} grade
 */
function setUpEditor(editor, gutter, grade) {
  const numberLines = () => {
    editor.rows = editor.value.split("\n").length + 1;
    gutter.textContent = Array.from({ length: editor.rows - 1 }, (_, index) => index + 1).join(
      "\n",
    );
  };
  let isLeaving = false; // after Escape, Tab moves the focus as usual
  editor.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
      grade();
    } else if (event.key === "Enter") {
      const line = editor.value.slice(0, editor.selectionStart).split("\n").at(-1) ?? "";
      type(editor, `\n${line.match(/^ */)?.[0]}${/[:{]\s*$/.test(line) ? INDENT : ""}`);
    } else if (
      event.key === "Tab" &&
      !event.shiftKey &&
      !isLeaving &&
      editor.selectionStart === editor.selectionEnd
    ) {
      type(editor, INDENT);
    } else {
      isLeaving = event.key === "Escape";
      return;
    }
    event.preventDefault();
  });
  editor.addEventListener("input", numberLines);
  numberLines();
}

/**
 * @param {HTMLElement} element
 * @param {import("./engine.js").Engine} engine
 */
export function setUpExercise(element, engine) {
  /** @type {(selector: string) => any} */
  const find = (selector) => element.querySelector(selector);
  const [editor, button, verdict] = [find("textarea"), find(".grade"), find(".verdict")];
  const { exercise, file } = element.dataset;
  const result = new LiveFigure(find(".result"), engine);

  /** @type {(request: object, files?: Map<string, Uint8Array>) => Promise<import("./engine.js").Reply>} */
  const ask = async (request, files) => {
    const reply = await engine.ask({ ...request, exercise }, files);
    if (reply.description.error) throw new Error(reply.description.error);
    return reply;
  };

  async function grade() {
    const job = await ask({ type: "job", source: editor.value });
    const { files, timedOut } = await runJob(job.payload, job.description.seconds, verdict);
    const { description } = await ask({ type: "grade", ...result.describe(), timedOut }, files);
    showVerdict(verdict, description);
    if (description.passed) editor.dispatchEvent(new Event("passed"));
    result.element.hidden = false;
    result.redraw();
  }

  button.addEventListener("click", () => {
    button.disabled = true;
    verdict.replaceChildren(document.createElement("progress"), "Grading…");
    lastGrading = lastGrading
      .then(grade)
      .catch((error) => {
        verdict.replaceChildren(makeText("p", `Not graded: ${error.message}`, "wrong"));
        result.element.hidden = true;
      })
      .finally(() => (button.disabled = false));
  });
  editor.addEventListener("focus", () => (runner ??= startWorker("runner"))); // it loads meanwhile
  find(".download").addEventListener("click", () => {
    const href = URL.createObjectURL(new Blob([editor.value]));
    Object.assign(document.createElement("a"), { href, download: file }).click();
  });
  find(".restart").addEventListener("click", () => {
    if (!confirm("Replace your code with the starter?")) return;
    editor.select();
    type(editor, editor.defaultValue);
  });
  setUpEditor(editor, find(".lines"), () => button.click());
}
