// Takes the export and the evidence, has a worker check them, and shows its report.
"use strict";

// To lay out all of a longer one at once would hold up the tab.
const LONG_REPORT = 500_000;

const byId = (id) => document.getElementById(id);
const form = document.forms[0];
let worker;
let chosen = [];
let chosenName = "";

function show(part) {
  for (const id of ["choosing", "checking", "result"]) byId(id).hidden = id !== part;
  document.querySelector(`#${part} h1`)?.focus();
}

function choose(name, files) {
  chosenName = name;
  chosen = files;
  byId("chosen").textContent = files.length ? `Chosen: ${name}` : "";
  byId("refusal").hidden = true;
}

function refuse(why) {
  worker?.terminate();
  show("choosing");
  Object.assign(byId("refusal"), { textContent: why, hidden: false }).scrollIntoView({ block: "center" });
}

function evidence() {
  return [...form.querySelectorAll("[data-option]")].flatMap(({ dataset: { option }, files, value }) => {
    if (files) return [...files].map((file) => ({ option, file }));
    return value.trim() ? [{ option, text: value.trim() }] : [];
  });
}

// The verifier wrote this page, and made all of the export's text plain. No script in it could run.
function showReport(texts) {
  const report = new DOMParser().parseFromString(texts["report.html"], "text/html");
  document.title = report.title;
  byId("report").replaceChildren(...report.querySelector("main").childNodes);
  byId("report").querySelector("h1").tabIndex = -1;
  byId("report").classList.toggle("long", texts["report.html"].length > LONG_REPORT);
  for (const link of document.querySelectorAll("a[download]")) {
    URL.revokeObjectURL(link.href);
    link.href = URL.createObjectURL(new Blob([texts[link.download]]));
  }
  worker.terminate();
  show("result");
}

function check(event) {
  event.preventDefault();
  if (!chosen.length) return refuse("Choose the export first.");
  const size = chosen.reduce((sum, { file }) => sum + file.size, 0);
  const script = URL.createObjectURL(new Blob([byId("worker").textContent], { type: "text/javascript" }));
  const module = byId("module").textContent;
  byId("progress").value = 0;
  show("checking");
  worker = new Worker(script);
  worker.onerror = ({ message }) => refuse(`This browser cannot run the check: ${message}`);
  worker.onmessage = ({ data }) => {
    if (data.error) refuse(data.error);
    else if (data.texts) showReport(data.texts);
    else byId("progress").value = Math.min(data.read / size, 0.99);
  };
  worker.postMessage({ module, name: chosenName, chosen, evidence: evidence() });
}

byId("zip").addEventListener("change", ({ target: { files } }) => {
  choose(files[0]?.name, [...files].map((file) => ({ path: "", file })));
  byId("folder").value = "";
});
byId("folder").addEventListener("change", ({ target: { files } }) => {
  const inside = (file) => ({ path: file.webkitRelativePath.split("/").slice(1).join("/"), file });
  choose(files[0]?.webkitRelativePath.split("/")[0], [...files].map(inside));
  byId("zip").value = "";
});
form.addEventListener("submit", check);
for (const button of document.querySelectorAll(".again")) {
  button.addEventListener("click", () => {
    worker.terminate();
    show("choosing");
  });
}
