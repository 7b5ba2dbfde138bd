// What the pages do in the browser: hand over chosen files, show progress, keep up to date, and
// make a ballot quick to enter. Every check is made again by the program.
"use strict";

const PROGRESS_DELAY_MS = 600;
const LIVE_INTERVAL_MS = 2000;

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const form = document.querySelector("form");
let uploads = Promise.resolve();
let isSending = false;

function showProgress(label, share) {
  const panel = document.getElementById("progress");
  const bar = panel.querySelector("progress");
  panel.hidden = label === null;
  panel.querySelector("span").textContent = label;
  if (typeof share === "number") bar.value = share;
  else bar.removeAttribute("value");
}

// It ends with the page, or soon after the work does if the user has stopped the browser.
async function followWork() {
  await pause(PROGRESS_DELAY_MS);
  for (let idle = 0; idle < 10; await pause(300)) {
    const work = await fetch("progress").then((answer) => answer.json(), () => null);
    idle = work ? 0 : idle + 1;
    showProgress(...(work ?? ["Working"]));
  }
  showProgress(null);
}

function put(query, file) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("PUT", `upload?${new URLSearchParams(query)}`);
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) => showProgress(`Copying ${query.name}`, loaded / total || 0);
    request.onload = () => (request.status === 204 ? resolve() : reject(new Error(request.response?.error)));
    request.onerror = () => reject(new Error("The file could not be read, or soba has stopped."));
    request.send(file);
  });
}

async function handOver(picker, files) {
  const slot = { step: picker.dataset.step, slot: picker.dataset.slot };
  const status = picker.querySelector(".chosen");
  try {
    await put(slot);
    for (const file of files) await put({ ...slot, name: file.name }, file);
    status.textContent = files.length ? `Chosen: ${files.map((file) => file.name).join(", ")}` : "";
  } catch (error) {
    // Some of the files must never pass for all of them.
    await put(slot).catch(() => {});
    status.textContent = `Nothing is chosen. ${error.message}`;
  }
  picker.querySelector("button").hidden = !files.length;
  showProgress(null);
}

function watchPicker(picker) {
  const input = picker.querySelector("input");
  const choose = (files) => {
    uploads = uploads.then(() => handOver(picker, files));
    input.value = "";
  };
  input.addEventListener("change", () => input.files.length && choose([...input.files]));
  picker.querySelector("button").addEventListener("click", () => {
    choose([]);
    input.focus();
  });
}

// A public key is short, so its file's text goes straight into a field.
function watchKeyPicker(input) {
  input.addEventListener("change", async () => {
    const text = (await input.files[0]?.slice(0, 4096).text()) ?? "";
    const isPrivate = text.includes("PRIVATE KEY");
    form.elements[input.dataset.into].value = isPrivate ? "That is a private key. Choose the .pub file." : text.trim();
  });
}

async function send(event) {
  event.preventDefault();
  if (isSending) return;
  isSending = true;
  await uploads;
  const { name, value } = event.submitter ?? {};
  const pressed = Object.assign(document.createElement("input"), { type: "hidden", name, value });
  if (name) form.append(pressed);
  HTMLFormElement.prototype.submit.call(form);
  pressed.remove();
  await followWork();
  isSending = false;
}

async function keepUpToDate(content) {
  const url = new URL(location.href);
  url.searchParams.set("live", "yes");
  let shown = content.innerHTML;
  let wait = LIVE_INTERVAL_MS;
  for (;;) {
    await pause(wait);
    if (document.hidden) continue;
    const began = performance.now();
    const text = await fetch(url).then((answer) => answer.text(), () => "");
    // A long log is slow to open, and others need their turn with it.
    wait = Math.max(LIVE_INTERVAL_MS, 5 * (performance.now() - began));
    const fresh = new DOMParser().parseFromString(text, "text/html").getElementById("content");
    if (!fresh) {
      shown = content.textContent = "soba has stopped. Start it again, and use the link that it prints.";
    } else if (fresh.innerHTML !== shown) {
      const focused = content.contains(document.activeElement) && document.activeElement.href;
      shown = fresh.innerHTML;
      content.replaceChildren(...fresh.childNodes);
      all("a", content).find((link) => link.href === focused)?.focus();
    }
  }
}

function focusAfter(contest) {
  const contests = all(".contest");
  const next = contests[contests.indexOf(contest) + 1];
  (next?.querySelector("input") ?? form.querySelector(".buttons button")).focus();
}

function watchContest(contest) {
  const boxes = all("input", contest);
  const isMark = (box) => box.closest(".ovals") !== null;
  contest.addEventListener("change", ({ target }) => {
    const conflicts = (box) => box !== target && !(isMark(box) && isMark(target));
    if (target.checked) boxes.filter(conflicts).forEach((box) => (box.checked = false));
  });
  contest.addEventListener("keydown", (event) => {
    if (event.repeat || event.ctrlKey || event.altKey || event.metaKey) return;
    const box = boxes.find((each) => each.parentElement.querySelector("kbd")?.textContent === event.key);
    if (!box && event.key !== "Enter") return;
    event.preventDefault();
    if (box) box.click();
    else focusAfter(contest);
  });
}

function watchCard() {
  const { missing, "printed-id": printedId } = form.elements;
  const showBallot = () => (document.getElementById("ballot").hidden = missing.checked);
  missing.addEventListener("change", showBallot);
  showBallot();
  printedId?.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || missing.checked) return;
    event.preventDefault();
    focusAfter(null);
  });
  all(".contest").forEach(watchContest);
  (printedId ?? form.querySelector(".contest input"))?.focus({ preventScroll: true });
}

// A folded part opens when the answer that needs it is given.
function watchFolded(folded) {
  form.addEventListener("change", ({ target: { name, value } }) => {
    folded.open ||= folded.dataset.shownBy === `${name}=${value}`;
  });
}

function showRefusal(refused) {
  for (const folded of all("details")) folded.open ||= folded.contains(refused);
  refused.querySelector("input, textarea")?.focus({ preventScroll: true });
  refused.scrollIntoView({ block: "center" });
}

// Going back then asks for the page afresh, instead of offering to send its form again.
history.replaceState(null, "", location.href);
window.addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
document.addEventListener("click", (event) => {
  const link = event.target.closest("a:not([target], [download], [href^='#'])");
  // The second half of a double click must not press whatever the next page has there.
  if (event.detail > 1 && event.target.closest("a, button")) event.preventDefault();
  else if (link && !event.ctrlKey && !event.metaKey && !event.shiftKey) followWork();
});
// Nor must a key that is held down.
document.addEventListener("keydown", (event) => event.repeat && event.key === "Enter" && event.preventDefault());
form?.addEventListener("submit", send);
all(".picker[data-slot]").forEach(watchPicker);
all("input[data-into]").forEach(watchKeyPicker);
all("[data-shown-by]").forEach(watchFolded);
all("[data-live]").forEach(keepUpToDate);
document.querySelector("h1").focus({ preventScroll: true });
if (document.getElementById("ballot")) watchCard();
all("[data-look-here]").forEach((heading) => heading.scrollIntoView());
all(".refused").forEach(showRefusal);
