// Loads Pyodide and nearfar, and passes messages to and from `nearfar.browser`.

const RUNTIME = new URL("runtime/", import.meta.url).href;
const LIBRARIES = "/libraries";

/**
 * Tell the page now, and in answer to every later message.
 * @param {string | undefined} failure
 */
function fail(failure) {
  postMessage({ failure });
  onmessage = () => postMessage({ failure });
}

/**
 * Count the bytes of every download, Pyodide's own too, and tell the page.
 * @param {string} version
 * @param {number} total
 */
function watchDownloads(version, total) {
  const plainFetch = self.fetch;
  let [done, reported] = [0, -1];
  self.fetch = async (address) => {
    const response = await plainFetch(`${address}?v=${version}`);
    if (!response.ok || !response.body) {
      // Pyodide would only warn of this, and then wait for ever.
      fail(`${address} could not be fetched.`);
      return response;
    }
    const counter = new TransformStream({
      transform(chunk, controller) {
        done += chunk.length;
        const percent = Math.min(Math.floor((100 * done) / total), 100);
        if (percent > reported) postMessage({ progress: (reported = percent) / 100 });
        controller.enqueue(chunk);
      },
    });
    // Not every host knows the type of WebAssembly, and the browser insists on it.
    const headers = `${address}`.endsWith(".wasm")
      ? { "Content-Type": "application/wasm" }
      : undefined;
    return new Response(response.body.pipeThrough(counter), { headers });
  };
}

/** @param {string} version */
async function startPython(version) {
  const archives = ["numpy.zip", "nearfar.zip"].map(async (name) =>
    (await fetch(RUNTIME + name)).arrayBuffer(),
  );
  const [loader, core] = await Promise.all(
    ["pyodide.js", "pyodide.asm.js"].map((name) => import(`${RUNTIME}${name}?v=${version}`)),
  );
  const python = await loader.loadPyodide({ indexURL: RUNTIME, createPyodideModule: core.default });
  const [numpy, nearfar] = await Promise.all(archives);
  python.unpackArchive(numpy, "zip", { extractDir: LIBRARIES });
  python.unpackArchive(nearfar, "zip", { extractDir: LIBRARIES });
  python.pyimport("sys").path.append(LIBRARIES);
  python.pyimport("nearfar.browser").install_stand_ins();
  return python;
}

/**
 * Copy Python's bytes, and pass on anything else as it is.
 * @param {any} value
 */
function fromPython(value) {
  if (value?.type !== "bytes") return value;
  const copy = value.toJs();
  value.destroy();
  return copy;
}

/**
 * @param {any} python
 * @returns {(data: any) => void}
 */
function serveFigures(python) {
  const server = python.pyimport("nearfar.browser.figures").FigureServer();
  return ({ text, files }) => {
    try {
      const reply = server.answer(text, files);
      const payload = fromPython(reply.get(1));
      const transfer = payload instanceof ImageBitmap ? [payload] : [];
      postMessage({ text: reply.get(0), payload }, { transfer });
      reply.destroy();
    } catch (error) {
      console.error(error);
      postMessage({
        text: JSON.stringify({ error: "nearfar has a fault; the console has its traceback." }),
      });
    }
  };
}

/**
 * @param {any} python
 * @returns {(data: any) => void}
 */
function serveRunner(python) {
  const runner = python.pyimport("nearfar.browser.runner");
  python.setStdin({ stdin: () => null });
  return ({ job }) => {
    try {
      runner.run_job(job, (/** @type {string} */ file, /** @type {any} */ data) =>
        postMessage({ file, data: data.toJs() }),
      );
      postMessage({ isDone: true });
    } catch {
      postMessage({ isDone: true, hasCrashed: true }); // the grade will say so
    }
  };
}

onmessage = async ({ data: { role, version, bytes } }) => {
  /** @type {any[]} */
  const early = [];
  onmessage = ({ data }) => early.push(data);
  watchDownloads(version, bytes);
  try {
    const serve = (role === "figures" ? serveFigures : serveRunner)(await startPython(version));
    onmessage = ({ data }) => serve(data);
    early.forEach(serve);
  } catch (error) {
    fail(`${error}`.trim().split("\n").at(-1));
  }
};
