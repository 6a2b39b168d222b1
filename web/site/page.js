// Checks the chosen files whenever they change, and says how far it is.
import built from "./built.js";
import {
  button, card, forgetReports, passed, runVerdict, runWarnings, unusable, visible, warnings,
} from "./cards.js";
import { Engine } from "./engine.js";
import { ROLES, chosen, put, putDropped } from "./inputs.js";

const $ = (id) => document.getElementById(id);
const TITLE = document.title;
const READY = "Ready for a certificate.";

let engine;
let turn = 0; // a check that finds a later turn has been overtaken, and shows nothing
let checked = [];

function say(text, state = "") {
  $("status").textContent = text;
  $("state").className = state;
  const hadFocus = [$("cancel"), $("again")].includes(document.activeElement);
  $("progress").hidden = $("cancel").hidden = state !== "working";
  $("again").hidden = state !== "stopped";
  $("progress").removeAttribute("value");
  if (hadFocus) (state === "stopped" ? $("again") : $("status")).focus();
}

function showProgress({ loaded, total }) {
  if (loaded < total) Object.assign($("progress"), { max: total, value: loaded });
  else $("progress").removeAttribute("value");
}

async function load() {
  if (!engine || engine.dead) engine = new Engine(showProgress);
  const { version, digest } = await engine.ready;
  $("version").textContent = `certify ${version}`;
  $("digest").textContent = digest;
}

// No verdict outlives the files that it was about.
function begin() {
  if (engine?.busy) engine.stop("overtaken");
  $("results").replaceChildren();
  forgetReports();
  document.title = TITLE;
  return ++turn;
}

async function checkAll() {
  const mine = begin();
  const { certificates, others, leakBits } = chosen();
  checked = [...certificates, ...Object.values(others)];
  for (const role of ROLES) $(`remove-${role}`).hidden = !others[role];
  if (certificates.length) {
    document.title = "Checking…";
    $("state").scrollIntoView({ block: "nearest" });
  }
  const all = [];
  let failure;
  for (const [k, certificate] of certificates.entries()) {
    failure ??= await start();
    if (mine !== turn) return;
    const count = certificates.length > 1 ? ` (${k + 1} of ${certificates.length})` : "";
    say(`Checking ${visible(certificate.name)}${count}…`, "working");
    const job = { files: { certificate, ...others }, leakBits };
    const found = failure ?? (await engine.check(job).catch(failed));
    if (mine !== turn) return;
    all.push(found);
    $("results").append(card(certificate.name, found, certificates.length === 1));
  }
  if (all.length) return conclude(certificates, all);
  failure = await start();
  if (mine !== turn) return;
  if (failure) say(`The verifier could not be loaded: ${failure.failure}.`, "stopped");
  else say(READY);
}

const failed = (error) => ({ failure: error.message });

// Resolves to a failure, or to nothing once the verifier is ready.
function start() {
  const size = Object.values(built.downloads).reduce((a, b) => a + b);
  say(`Loading the verifier (${Math.round(size / 1e6)} MB)…`, "working");
  return load().catch(failed);
}

function conclude(certificates, all) {
  const rejected = all.filter((found) => !passed(found)).length;
  const runs = all.flatMap((found) => found.run ?? []);
  const worst = runs.find((run) => run.status !== 0);
  const run = worst ?? (all.length === 1 ? runs[0] : undefined);
  const many = rejected ? `${rejected} of ${all.length}` : `all ${all.length}`;
  const what = all.length === 1 ? visible(certificates[0].name) : `${many} certificates`;
  const counts = run ? `; ${all.length > 1 ? "for some, " : ""}${runVerdict(run)}` : "";
  const warned = all.flatMap(warnings).length + all.flatMap(runWarnings).length;
  const caveat = all.some(unusable)
    ? `; ${all.length > 1 ? "a" : "its"} key must not be used`
    : warned ? `; ${warned} warning${warned > 1 ? "s" : ""}` : "";
  document.title = `${rejected ? "Rejected" : "Verified"}: ${what}${caveat}${counts}`;
  say(`${document.title}.`, all.some((found) => found.failure) ? "stopped" : "done");
  $("state").scrollIntoView({ block: "start" });
}

function cancel() {
  turn++;
  engine?.stop("cancelled");
  document.title = "Cancelled";
  say("Cancelled. What has no verdict below was not checked.", "stopped");
}

// Fill in the form by some slow means, then check it.
async function fill(how) {
  const mine = begin();
  try {
    await how(() => mine === turn);
  } catch (error) {
    if (mine === turn) say(`Nothing was checked: ${visible(error.message)}.`, "done");
    return;
  }
  if (mine === turn) checkAll();
}

async function example(name, isCurrent) {
  const response = await fetch(`examples/${name}`);
  if (!response.ok) throw new Error(`${name} could not be loaded (HTTP ${response.status})`);
  const file = new File([await response.blob()], name);
  if (isCurrent()) put("certificate", [file]);
}

for (const name of built.examples) {
  const choose = () => fill((isCurrent) => example(name, isCurrent));
  $("examples").append(button(name.replace(/\.json$/, ""), choose));
}
for (const role of ROLES) {
  $(`remove-${role}`).onclick = () => {
    put(role, []);
    $(role).focus();
    checkAll();
  };
}
$("files").onchange = $("again").onclick = checkAll;
$("files").onsubmit = (event) => event.preventDefault();
// Choosing the same path again fires "cancel", not "change", though the file may be another.
$("files").addEventListener("cancel", ({ target }) => {
  if ([...target.files].some((file) => !checked.includes(file))) checkAll();
});
$("cancel").onclick = cancel;

addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  const files = [...event.dataTransfer.files];
  if (files.length) fill(() => putDropped(files, event.target));
});

checkAll();
