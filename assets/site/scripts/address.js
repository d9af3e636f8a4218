// Keeps each figure's values in the page's address, as ?FIGURE.NAME=VALUE.

const INTERVAL = 350; // milliseconds. Safari allows only 100 changes in 30 seconds
const query = new URLSearchParams(location.search);
let [timer, lastWritten, anchor] = [0, -Infinity, ""];

/**
 * @param {string} id
 * @returns {Record<string, string>}
 */
export function readAddress(id) {
  const own = [...query].filter(([key]) => key.startsWith(`${id}.`));
  return Object.fromEntries(own.map(([key, value]) => [key.slice(id.length + 1), value]));
}

/**
 * The link then also leads to this figure.
 * @param {string} id
 * @param {Record<string, string>} values
 */
export function writeAddress(id, values) {
  if (JSON.stringify(readAddress(id)) === JSON.stringify(values)) return;
  for (const name of Object.keys(readAddress(id))) query.delete(`${id}.${name}`);
  for (const [name, value] of Object.entries(values)) query.set(`${id}.${name}`, value);
  anchor = id;
  clearTimeout(timer);
  const wait = lastWritten + INTERVAL - performance.now();
  if (wait > 0) timer = setTimeout(replaceAddress, wait);
  else replaceAddress();
}

function replaceAddress() {
  const address = new URL(location.href);
  address.search = `${query}`.replaceAll("%2C", ",");
  address.hash = anchor;
  history.replaceState(null, "", address);
  lastWritten = performance.now();
}
