// Runs the check away from the page, which so stays free to show progress and to stop it.
/* global wasm_bindgen, reading */
"use strict";

const MOST_EVIDENCE = 256 << 20;

let read = 0;
let toldAt = 0;
reading.onRead = (bytes) => {
  read += bytes;
  if (performance.now() - toldAt < 200) return;
  toldAt = performance.now();
  postMessage({ read });
};

function decoded(base64) {
  const letters = atob(base64);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  return bytes;
}

async function contents(file) {
  try {
    return new Uint8Array(await file.slice(0, MOST_EVIDENCE).arrayBuffer());
  } catch {
    throw gone(file.name);
  }
}

const gone = (name) => `${name} has been moved or changed since you chose it. Choose it again.`;

async function run({ module, name, chosen, evidence }) {
  wasm_bindgen.initSync({ module: decoded(module) });
  const check = new wasm_bindgen.Check();
  reading.files = chosen.map(({ file }) => file);
  chosen.forEach(({ path, file }, number) => check.add_file(path, number, file.size));
  for (const { option, text, file } of evidence) {
    check.add_evidence(option, file?.name ?? text, file ? await contents(file) : new Uint8Array());
  }
  const texts = JSON.parse(check.run(name));
  // That is no fault of the export, though a check fails by it.
  if (reading.unreadable) throw gone(reading.unreadable);
  return texts;
}

onmessage = async ({ data }) => {
  try {
    postMessage({ texts: await run(data) });
  } catch (error) {
    const stopped = `The check stopped (${error}). Try a newer browser, or the program soba-replay.`;
    postMessage({ error: typeof error === "string" ? error : stopped });
  }
};
