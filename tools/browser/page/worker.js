// Runs the check away from the page, which so stays free to show progress and to stop it.
/* global wasm_bindgen, FileReaderSync */
"use strict";

// Each request to the browser is slow, so a file that is being read through is read ahead. A state's
// files are read side by side, so all of them together may hold only so much.
const MOST_AHEAD = 4 << 20;
const ALL_AHEAD = 128 << 20;
const MOST_EVIDENCE = 256 << 20;

const reader = new FileReaderSync();
const bytesOf = (blob) => new Uint8Array(reader.readAsArrayBuffer(blob));
let files = [];
let windows = [];
let held = 0;
let read = 0;
let toldAt = 0;
let unreadable;

// One zip is read at many places at once, so a window is found by its place and not only by its file.
function windowAt(number, at, wanted) {
  const found = windows.findIndex((it) => it.number === number && it.start <= at && at <= it.end);
  const [old] = found < 0 ? [] : windows.splice(found, 1);
  if (old && at < old.end) return old;
  const length = Math.max(wanted, Math.min(MOST_AHEAD, 2 * (old?.bytes.length ?? 0), ALL_AHEAD / (windows.length + 1)));
  const bytes = bytesOf(files[number].slice(at, at + Math.floor(length)));
  held += bytes.length - (old?.bytes.length ?? 0);
  while (windows.length && (held > ALL_AHEAD || windows.length > 4096)) held -= windows.pop().bytes.length;
  return { number, start: at, end: at + bytes.length, bytes };
}

self.readFile = (number, at, buffer) => {
  let window;
  try {
    window = windowAt(number, at, buffer.length);
  } catch {
    unreadable = files[number].name;
    return undefined;
  }
  windows.unshift(window);
  const piece = window.bytes.subarray(at - window.start, at - window.start + buffer.length);
  buffer.set(piece);
  read += piece.length;
  if (performance.now() - toldAt > 100) {
    toldAt = performance.now();
    postMessage({ read });
  }
  return piece.length;
};

onmessage = ({ data: { module, name, chosen, evidence } }) => {
  try {
    const { memory } = wasm_bindgen.initSync({ module });
    const check = new wasm_bindgen.Check();
    files = chosen.map(({ file }) => file);
    chosen.forEach(({ path, file }, number) => check.add_file(path, number, file.size));
    for (const { option, text, file } of evidence) {
      check.add_evidence(option, file?.name ?? text, file ? bytesOf(file.slice(0, MOST_EVIDENCE)) : new Uint8Array());
    }
    const texts = JSON.parse(check.run(name));
    if (unreadable) throw `${unreadable} has been moved or changed since you chose the export. Choose it again.`;
    postMessage({ texts, memory: memory.buffer.byteLength });
  } catch (error) {
    const stopped = `The check stopped (${error}). The browser may lack the memory for it: try the program soba-replay.`;
    postMessage({ error: typeof error === "string" ? error : stopped });
  }
};
