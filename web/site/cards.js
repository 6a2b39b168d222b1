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

export function card(name, found, open) {
  const verdict = passed(found) ? "✓ Verified" : "✕ Rejected";
  const heading = element("h3", "", verdict, " ", element("span", "name", visible(name)));
  const node = element("article", passed(found) ? "pass" : "fail", heading);
  if (found.failure) {
    node.append(element("p", "", `It could not be checked: ${visible(found.failure)}.`));
    return node;
  }
  if (found.status === 2) node.append(element("p", "", "It could not be checked."));
  if (found.run) node.append(run(found.run));
  node.append(...summary(found.output), ...notes(found.notes));
  if (found.report) node.append(...report(name, found.report, open));
  return node;
}

// The command's lines after its verdict: a title, two spaces or more, and a text.
function summary(output) {
  const rows = output.split("\n").slice(1).filter(Boolean).map((line) => {
    const [, title = "", text = line] = line.match(/^ {2}(\S.*?) {2,}(.*)/) ?? [];
    const kind = title === "warning" ? "warning" : "";
    return element("div", kind, element("dt", "", title), element("dd", "", text));
  });
  return rows.length ? [element("dl", "", ...rows)] : [];
}

function notes(text) {
  const lines = text.split("\n").filter(Boolean).map((line) => line.replace(/^certify: /, ""));
  return lines.map((line) => element("p", /^(warning|error)/.test(line) ? "warning" : "", line));
}

export function runVerdict({ status, output }) {
  if (status === 0) return `this run may keep ${output.split("\n")[0]} bits`;
  return status === 1 ? "this run gives no key" : "no key, as the counts cannot be used";
}

function run(found) {
  const heading = element("h4", "", `The counts: ${runVerdict(found)}`);
  const rest = found.output.split("\n").slice(1).join("\n");
  const body = [element("pre", "", rest), ...notes(found.notes)];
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
