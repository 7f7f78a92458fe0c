// Runs the WebAssembly compiler of the npm package `minizinc` as if it were the program.
// Usage: node minizinc.cjs PACKAGE_FOLDER ARGUMENTS...
//
// The package's worker sees only the files that it is given, under /minizinc. So each path among the arguments is
// copied there, and the prefix is taken off again in all that comes back.

const fs = require("node:fs");
const path = require("node:path");
const process = require("node:process");
const vm = require("node:vm");

const [folder, ...words] = process.argv.slice(2);
const MOUNT = "/minizinc";
const OWN_LIBRARY = "/usr/share/minizinc";
const unmounted = (text) => text.replaceAll(`${MOUNT}/host`, "");

const files = {};
function mounted(word, at) {
  const isOutput = words[at - 1] === "--fzn";
  if (word.startsWith(OWN_LIBRARY) || (!isOutput && !fs.existsSync(word))) return word;
  const whole = path.resolve(word);
  const isFolder = !isOutput && fs.statSync(whole).isDirectory();
  const members = isFolder ? fs.readdirSync(whole).map((name) => path.join(whole, name)) : [whole];
  for (const member of members.filter((member) => /\.(mzn|dzn|json|msc)$/.test(member))) {
    files[`host${member}`] = fs.readFileSync(member, "utf8");
  }
  return `${MOUNT}/host${whole}`;
}
const args = words.map(mounted);
const outputs = words.filter((_, at) => words[at - 1] === "--fzn").map((word) => `host${path.resolve(word)}`);

let deliver;
function receive(message) {
  if (message.type === "ready") return deliver({ data: { args, files, outputFiles: outputs } });
  fs.writeFileSync(1, unmounted(message.stdout ?? ""));
  fs.writeFileSync(2, unmounted(message.stderr ?? message.message ?? ""));
  for (const [name, text] of Object.entries(message.outputFiles ?? {})) {
    if (text !== null) fs.writeFileSync(name.slice("host".length), unmounted(text));
  }
  process.exit(message.code);
}

// What the worker expects of a browser.
const dist = (name) => path.resolve(folder, "dist", name);
const headers = { "Content-Type": "application/wasm" };
const load = (url) => fs.readFileSync(dist(path.basename(String(url))));
class XMLHttpRequest {
  open(_, url) { this.url = url; }
  send() {
    const bytes = load(this.url);
    Object.assign(this, { status: 200, response: bytes.buffer.slice(bytes.byteOffset, bytes.byteOffset + bytes.length) });
    setImmediate(() => this.onload({}));
  }
}
Object.defineProperty(globalThis, "self", { value: globalThis });
Object.assign(globalThis, {
  XMLHttpRequest,
  WorkerGlobalScope: class {},
  importScripts() {},
  location: { href: "file:///", pathname: "/" },
  fetch: async (url) => new Response(load(url), { headers }),
  addEventListener: (_, listener) => { deliver = listener; },
  postMessage: receive,
});
// Node loads its own Response on first use, and needs the process for that.
new Response();
delete globalThis.process;
vm.runInThisContext(fs.readFileSync(dist("minizinc-worker.js"), "utf8"));
deliver({ data: { wasmURL: "minizinc.wasm", dataURL: "minizinc.data" } });
