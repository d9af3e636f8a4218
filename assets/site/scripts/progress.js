// Keeps the reader's place, answers and code in the browser. docs/site.md has the format.
"use strict";

/** @typedef {Record<string, Record<string, unknown>>} Sections */

const PROGRESS_VERSION = 1;
const SECTIONS = ["place", "answers", "code", "passed"];
// Several courses may share a host, and so its storage.
const PROGRESS_KEY = `nearfar:${new URL(".", location.href).pathname}`;
const PLACE = /^[\w-]+\.html(#[\w-]+)?$/;

/** @returns {Sections | null} Null for a later version's data, which must be kept as it is. */
function readProgress() {
  /** @type {any} */
  let stored;
  try {
    stored = JSON.parse(localStorage.getItem(PROGRESS_KEY) ?? "{}");
  } catch {
    // Storage is turned off, or damaged.
  }
  if (stored?.version > PROGRESS_VERSION) return null;
  return Object.fromEntries(
    SECTIONS.map((name) => [name, stored?.[name]?.constructor === Object ? stored[name] : {}]),
  );
}

/**
 * It reads again first, since another tab may have saved something.
 * @param {string} section
 * @param {Record<string, unknown>} changes
 */
function saveProgress(section, changes) {
  const progress = readProgress();
  if (!progress) return;
  Object.assign(progress[section], changes);
  try {
    localStorage.setItem(PROGRESS_KEY, JSON.stringify({ version: PROGRESS_VERSION, ...progress }));
  } catch {
    // Storage is turned off, or full. The page works without it.
  }
}

/** @param {Record<string, unknown>} answers */
function keepAnswers(answers) {
  for (const input of document.querySelectorAll("input")) {
    const key = input.closest(".question")?.getAttribute("data-key");
    if (!key) continue;
    input.checked = answers[key] === input.value;
    input.addEventListener("change", () => saveProgress("answers", { [key]: input.value }));
  }
}

/** @param {Record<string, unknown>} code */
function keepCode(code) {
  for (const editor of document.querySelectorAll("textarea")) {
    const name = editor.closest(".exercise")?.getAttribute("data-exercise") ?? "";
    if (typeof code[name] === "string") editor.value = code[name];
    editor.addEventListener("input", () => saveProgress("code", { [name]: editor.value }));
    editor.addEventListener("passed", () => saveProgress("passed", { [name]: true }));
  }
}

/** The place is the chapter, and the last figure that came into view. */
function keepPlace() {
  const file = location.pathname.replace(/.*\//, "").replace(/(\.html)?$/, ".html");
  const title = document.querySelector("h1")?.textContent;
  saveProgress("place", { address: file, title });
  const observer = new IntersectionObserver((entries) => {
    const figure = entries.findLast((entry) => entry.isIntersecting)?.target;
    if (figure) saveProgress("place", { address: `${file}#${figure.id}`, title });
  });
  for (const figure of document.querySelectorAll("figure")) observer.observe(figure);
}

/** @param {Sections} progress */
function offerToResume({ place, passed }) {
  const link = document.querySelector(".resume a");
  if (link && typeof place.address === "string" && PLACE.test(place.address)) {
    link.setAttribute("href", place.address);
    link.textContent = `Resume at ${place.title}`;
    link.parentElement?.removeAttribute("hidden");
  }
  for (const entry of document.querySelectorAll("[data-passed]")) {
    entry.classList.toggle("passed", passed[entry.getAttribute("data-passed") ?? ""] === true);
  }
}

const storedProgress = readProgress();
if (storedProgress) {
  keepAnswers(storedProgress.answers);
  keepCode(storedProgress.code);
  offerToResume(storedProgress);
  if (document.body.classList.contains("chapter")) keepPlace();
}
