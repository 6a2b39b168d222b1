// Loads Pyodide and the verifier, then answers each job with one message.
import built from "./built.js";
import { holds } from "./webcrypto.js";

const here = (name) => new URL(name, import.meta.url).href;
const plain = (proxy) => proxy.toJs({ dict_converter: Object.fromEntries });

async function download(name, count) {
  const response = await fetch(here(name), { cache: "no-cache" });
  if (!response.ok) throw new Error(`${name} could not be loaded (HTTP ${response.status})`);
  const chunks = [];
  const reader = response.body.getReader();
  for (let part; !(part = await reader.read()).done; ) {
    chunks.push(part.value);
    count(part.value.length);
  }
  return new Blob(chunks, { type: name.endsWith(".wasm") ? "application/wasm" : "" });
}

async function downloadAll() {
  const total = Object.values(built.downloads).reduce((a, b) => a + b);
  let loaded = 0;
  const count = (bytes) => postMessage({ progress: { loaded: (loaded += bytes), total } });
  const names = [...Object.keys(built.downloads), "bridge.py"];
  const pairs = names.map(async (name) => [here(name), await download(name, count)]);
  return new Map(await Promise.all(pairs));
}

async function start() {
  const [files, { loadPyodide }, { default: createPyodideModule }] = await Promise.all([
    downloadAll(),
    import("./runtime/pyodide.js"),
    import("./runtime/pyodide.asm.js"),
  ]);
  // Pyodide's own requests are answered from these files, and none reaches the network.
  globalThis.fetch = async (url) => {
    if (!files.has(String(url))) throw new Error(`${url} is no part of this site`);
    return new Response(files.get(String(url)));
  };
  // Pyodide would only warn of a damaged module, and then wait for ever.
  if (!WebAssembly.validate(await files.get(here("runtime/pyodide.asm.wasm")).arrayBuffer())) {
    throw new Error("Pyodide is damaged, or too new for this browser");
  }
  const pyodide = await loadPyodide({ indexURL: here("runtime/"), createPyodideModule });
  const extractDir = pyodide.runPython(`
    import site, sys
    sys.path[:] = [path for path in sys.path if path]  # a user's file is never a module
    site.getsitepackages()[0]
  `);
  for (const name of ["runtime/flint.zip", "certify.zip"]) {
    pyodide.unpackArchive(await files.get(here(name)).arrayBuffer(), "zip", { extractDir });
  }
  pyodide.FS.writeFile(`${extractDir}/bridge.py`, await files.get(here("bridge.py")).text());
  files.clear();
  const bridge = pyodide.pyimport("bridge");
  const identity = plain(bridge.identity());
  if (identity.digest !== built.digest) {
    throw new Error("the site's files are from different builds; reload the page");
  }
  onmessage = ({ data }) => check(pyodide, bridge, identity.limit, data).catch(fail);
  postMessage({ answer: identity });
}

async function check(pyodide, bridge, limit, { files, leakBits }) {
  const read = {};
  for (const [role, file] of Object.entries(files)) {
    // One byte past the limit is enough for the verifier to refuse a file.
    const buffer = await file.slice(0, limit + 1).arrayBuffer().catch(() => {
      throw new Error(`${file.name} is a folder, or has changed since it was chosen`);
    });
    read[role] = { name: file.name, bytes: new Uint8Array(buffer) };
  }
  const given = pyodide.toPy(read);
  const found = await bridge.check(given, leakBits, (question) => holds(plain(question)));
  postMessage({ answer: plain(found) });
  given.destroy();
  found.destroy();
}

function fail(error) {
  console.error(error);
  // The last line of a Python traceback says what happened.
  const line = String(error?.message ?? error).trim().split("\n").at(-1);
  const cause = line.replace(/^pyodide\.ffi\.JsException: Error: /, "");
  postMessage({ failure: cause.startsWith("MemoryError") ? "the memory ran out" : cause });
}

addEventListener("unhandledrejection", (event) => fail(event.reason));
start().catch(fail);
