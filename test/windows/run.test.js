import assert from "node:assert/strict";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { eventually, Project, tsconfig } from "./project.js";

const named = (name) => `export const name: string = "${name}";`;

for (const type of ["module", "commonjs"]) {
  test(`run resolves, locates and exits (${type})`, async (t) => {
    const tree = {
      "package.json": { name: "app", type, imports: { "#own": "./dist/own.js" } },
      "src/main.ts": `import { callerSrc, src } from "srcd";
import { name } from "./Lib/A.js";
import { name as own } from "#own";
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
const log = { at: () => callerSrc() };
const other = createRequire(process.argv[1])(".\\\\lib\\\\b.cjs").name;
(() => console.log(name, own, other, String(src()), String(log.at())))();
console.log(new Error().stack.split("\\n")[1]);
new Worker("./src/worker.ts").on("message", (status) => (process.exitCode = status));`,
      "src/worker.ts": `import { parentPort } from "node:worker_threads";\nparentPort!.postMessage(7);`,
      "src/lib/a.ts": named("a"),
      "src/lib/b.cts": named("b"),
      "src/own.ts": named("own"),
    };
    const project = new Project(t, tree, type);
    const [first, frame] = (await project.srcd("run", "SRC\\main.ts").ends(7)).split("\n");
    assert.equal(first, "a own b src/main.ts:8:45 src/main.ts:8:64");
    assert.ok(frame.includes(`${project.path("src/main.ts")}:9:13`), frame);
  });
}

test("-p holds however the working directory is spelled", async (t) => {
  const project = new Project(t, {
    "tsconfig.json": tsconfig({ paths: { env: ["./src/live.ts"] } }),
    "tsconfig.test.json": tsconfig({ paths: { env: ["./src/fake.ts"] } }),
    "src/main.ts": `import { name } from "env";\nimport { src } from "srcd";\n(() => console.log(name, src().file))();`,
    "src/live.ts": named("live"),
    "src/fake.ts": named("fake"),
  });
  for (const cwd of [
    project.root[0].toLowerCase() + project.root.slice(1),
    project.root.toUpperCase(),
  ]) {
    project.cwd = cwd;
    const run = project.srcd("run", "-p", "TSCONFIG.test.json", "src/main.ts");
    assert.equal(await run.ends(), "fake src/main.ts");
  }
});

test("the program ends with a srcd that is killed", async (t) => {
  const project = new Project(t, {
    "src/main.ts": "console.log(process.pid, 'up');\nsetInterval(() => {}, 1000);",
  });
  const run = project.srcd("run", "src/main.ts");
  await run.prints("up");
  run.child.kill();
  await eventually(() => assert.throws(() => process.kill(Number.parseInt(run.output), 0)));
});

test("the language server takes an editor's URIs, and follows the disk with one watch", async (t) => {
  const project = new Project(t, {
    "src/a/main.ts": `import { log } from "../b/Log.js";\nexport const f = () => log();`,
    "src/b/log.ts": "export function log() {}",
  });
  const server = project.spied("lsp", "--stdio", `--clientProcessId=${process.pid}`);
  const send = (message) => {
    const body = JSON.stringify({ jsonrpc: "2.0", ...message });
    server.child.stdin.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  };
  // As VS Code spells it.
  const { href } = pathToFileURL(project.path("src/a/main.ts"));
  const uri = href.replace(/\/([A-Z]):/, (_, drive) => `/${drive.toLowerCase()}%3A`);
  const range = { start: { line: 0, character: 0 }, end: { line: 9, character: 0 } };
  const hints = { method: "textDocument/inlayHint", params: { textDocument: { uri }, range } };

  const capabilities = { workspace: { inlayHint: { refreshSupport: true } } };
  send({ id: 1, method: "initialize", params: { processId: null, capabilities } });
  const textDocument = { uri, version: 1, text: project.read("src/a/main.ts") };
  send({ method: "textDocument/didOpen", params: { textDocument } });
  send({ id: 2, ...hints });
  await server.prints(`"id":2,"result":[]`);
  project.write({
    "src/b/log.ts": `import { callerSrc } from "srcd";\nexport function log(at = callerSrc()) {}`,
  });
  await server.prints("workspace/inlayHint/refresh");
  send({ id: 3, ...hints });
  await server.prints("src/a/main.ts:2:24");

  const contentChanges = [{ text: "const = ;" }];
  const changed = { textDocument: { uri, version: 2 }, contentChanges };
  send({ method: "textDocument/didChange", params: changed });
  await server.prints(`"uri":"${uri}","version":2,"diagnostics":[{`);
  assert.deepEqual(server.watches(), ["/**"]);
  send({ id: 4, method: "shutdown" });
  send({ method: "exit" });
  await server.ends();
});
