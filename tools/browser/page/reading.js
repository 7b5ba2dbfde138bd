// Gives the verifier the bytes of the chosen files. Each request to the browser is slow, so a file
// that is being read through is fetched in large windows.
/* global FileReaderSync */
/* exported reading */
"use strict";

const MOST_WINDOW = 2 << 20;
// A state's files are read side by side, so all their windows together may hold only so much.
const MOST_HELD = 128 << 20;
const MOST_WINDOWS = 8192;

const reader = new FileReaderSync();
const reading = { files: [], unreadable: undefined, onRead() {} };
// The latest to be used comes first.
const windows = [];
let held = 0;

function take(index) {
  const [window] = windows.splice(index, 1);
  held -= window.bytes.buffer.byteLength;
  return window;
}

function keep(window) {
  while (windows.length && (held > MOST_HELD || windows.length > MOST_WINDOWS)) take(windows.length - 1);
  windows.unshift(window);
  held += window.bytes.buffer.byteLength;
}

// One zip is read at many places at once, so a window is found by its place and not only by its file.
function windowAt(number, at, wanted) {
  const found = windows.findIndex((it) => it.number === number && it.start <= at && at <= it.start + it.bytes.length);
  const old = found < 0 ? undefined : take(found);
  if (old && at < old.start + old.bytes.length) return old;
  const ahead = Math.min(MOST_WINDOW, 16 * (old?.bytes.length ?? 0), MOST_HELD / (windows.length + 2));
  const blob = reading.files[number].slice(at, at + Math.max(wanted, Math.floor(ahead)));
  const fresh = new Uint8Array(reader.readAsArrayBuffer(blob));
  if (!old || old.bytes.buffer.byteLength < fresh.length) return { number, start: at, bytes: fresh };
  // A browser soon frees a buffer that is dropped at once, but is slow to free one that was kept.
  const bytes = new Uint8Array(old.bytes.buffer, 0, fresh.length);
  bytes.set(fresh);
  return { number, start: at, bytes };
}

self.readFile = (number, at, buffer) => {
  try {
    keep(windowAt(number, at, buffer.length));
  } catch {
    reading.unreadable ??= reading.files[number].name;
    return undefined;
  }
  const [{ bytes, start }] = windows;
  const piece = bytes.subarray(at - start, at - start + buffer.length);
  buffer.set(piece);
  reading.onRead(piece.length);
  return piece.length;
};
