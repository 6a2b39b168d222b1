// One certificate's result. Users' text enters the page through textContent alone.

// Controls and marks of direction could make a file's name read as something else.
export const visible = (text) =>
  text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (c) => `\\u{${c.codePointAt(0).toString(16)}}`);

export function element(name, className, ...children) {
  const node = document.createElement(name);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

export function button(label, onclick) {
  return Object.assign(element("button", "", label), { type: "button", onclick });
}

// Only the command line's own success is a pass.
export const passed = (found) => found.status === 0 && found.output.startsWith("VERIFIED");

// A proof about counts that no attack gives is true, and must not look like a key.
export const unusable = (found) => passed(found) && rows(found)[0].text !== "proved";

export const warnings = (found) => rows(found).filter((row) => row.title === "warning");

// What the run's counts add to the certificate's own warnings.
export const runWarnings = (found) =>
  notes(found.run?.notes ?? "")
    .filter((note) => note.textContent.startsWith("warning"))
    .filter((note) => isNew(note, warnings(found)));

const isNew = (note, shown) => !shown.some(({ text }) => note.textContent === `warning: ${text}`);

// The command's lines after its verdict: a title in a column of fixed width, and a text.
function rows({ output = "" }) {
  const lines = output.split("\n").slice(1).filter(Boolean);
  return lines.map((line) => ({ title: line.slice(0, 19).trim(), text: line.slice(19) }));
}

export function card(name, found, open) {
  const sound = passed(found) && !unusable(found);
  const flawed = passed(found) ? "✕ Proved, but its key must not be used" : "✕ Rejected";
  const label = element("span", "name", visible(name));
  const heading = element("h3", "", sound ? "✓ Verified" : flawed, " ", label);
  const node = element("article", sound ? "pass" : "fail", heading);
  if (found.failure) {
    node.append(element("p", "", `It could not be checked: ${visible(found.failure)}.`));
    return node;
  }
  if (found.status === 2) node.append(element("p", "", "It could not be checked."));
  if (found.run) node.append(run(found.run, warnings(found)));
  node.append(...summary(found), ...notes(found.notes));
  if (found.report) node.append(...report(name, found.report, open));
  return node;
}

// A terminal shows its last lines, and a page its first. So here the warnings lead.
function summary(found) {
  const others = rows(found).filter((row) => row.title !== "warning");
  const nodes = [...warnings(found), ...others].map(({ title, text }) => {
    const kind = ["warning", "acceptance"].includes(title) ? title : "";
    return element("div", kind, element("dt", "", title), element("dd", "", text));
  });
  return nodes.length ? [element("dl", "", ...nodes)] : [];
}

function notes(text) {
  const lines = text.split("\n").filter(Boolean).map((line) => line.replace(/^certify: /, ""));
  return lines.map((line) => element("p", /^(warning|error)/.test(line) ? "warning" : "", line));
}

export function runVerdict({ status, output }) {
  if (status === 0) return `this run may keep ${output.split("\n")[0]} bits`;
  return status === 1 ? "this run gives no key" : "no key, as the counts cannot be used";
}

// The certificate's own warnings are shown once, in its summary.
function run(found, shown) {
  const heading = element("h4", "", `The counts: ${runVerdict(found)}`);
  const rest = found.output.split("\n").slice(1).join("\n");
  const body = [element("pre", "", rest), ...notes(found.notes).filter((note) => isNew(note, shown))];
  return element("section", found.status === 0 ? "run" : "run none", heading, ...body);
}

let urls = [];

export function forgetReports() {
  urls.forEach(URL.revokeObjectURL);
  urls = [];
}

function report(name, html, open) {
  const url = URL.createObjectURL(new Blob([html], { type: "text/html;charset=utf-8" }));
  urls.push(url);
  const frame = element("iframe");
  frame.title = `The report on ${visible(name)}`;
  frame.sandbox = "allow-same-origin allow-modals"; // for its height and for printing; no scripts
  frame.src = url;
  const loaded = new Promise((resolve) => (frame.onload = resolve));
  loaded.then(() => {
    const { body } = frame.contentDocument;
    new ResizeObserver(() => (frame.height = body.offsetHeight + 1)).observe(body);
  });
  const details = element("details", "", element("summary", "", "The full report"), frame);
  details.open = open;
  const download = `${name.replace(/\.json$/i, "")}.html`;
  const save = button("Save the report", () => {
    Object.assign(element("a"), { href: url, download }).click();
  });
  const print = button("Print the report", async () => {
    details.open = true;
    await loaded;
    frame.contentWindow.print();
  });
  return [element("p", "buttons", save, print), details];
}
