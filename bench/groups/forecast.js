import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { createProtocolConnection } from "vscode-languageserver/node";
import { srcd } from "../harness/commands.js";
import { Project } from "../harness/project.js";
import { interleave } from "../harness/samples.js";
import { sized } from "../harness/settings.js";
import { generate } from "../inputs/generated.js";

const SCHEDULE = sized({ rounds: 30, warmUp: 2 }, { rounds: 1, warmUp: 1 });
/** Between keystrokes. */
const TYPING_MS = 150;
/** For srcd's idle work after a start. */
const SETTLING_MS = sized(4000, 0);

const setUp = (n) => `\nfunction setUp() {\n  return ${n};\n}\nexport const first = setUp();\n`;

export default async function* () {
  const { text: rest, input } = generate(sized(5000, 100));
  const project = new Project({
    "src/main.ts": `import "./app.js";\nsetInterval(() => {}, 1000);\n`,
    "src/app.ts": rest + setUp(0),
  });
  await project.start(srcd("watch", "--json", "src/main.ts")).event("ready");

  const [command, ...args] = srcd("lsp");
  const env = { ...process.env, SRCD_CACHE_DIR: project.cache, TMPDIR: project.cache };
  const server = spawn(command, args, {
    cwd: project.root,
    env,
    stdio: ["pipe", "pipe", "inherit"],
  });
  const editor = createProtocolConnection(server.stdout, server.stdin);
  let onDiagnostics = () => {};
  editor.onNotification("textDocument/publishDiagnostics", ({ diagnostics }) =>
    onDiagnostics(diagnostics.some(({ code }) => code === "restart")),
  );
  editor.listen();
  const rootUri = pathToFileURL(project.root).href;
  await editor.sendRequest("initialize", { processId: process.pid, rootUri, capabilities: {} });
  await editor.sendNotification("initialized", {});
  const uri = `${rootUri}/src/app.ts`;
  let version = 0;
  await editor.sendNotification("textDocument/didOpen", {
    textDocument: { uri, languageId: "typescript", version, text: rest + setUp(0) },
  });
  await sleep(SETTLING_MS);

  /** Until the note that saving will restart has come, or has gone. */
  async function type(n) {
    await sleep(TYPING_MS);
    const shown = new Promise((resolve) => (onDiagnostics = (has) => has === n > 0 && resolve()));
    const start = performance.now();
    await editor.sendNotification("textDocument/didChange", {
      textDocument: { uri, version: ++version },
      contentChanges: [{ text: rest + setUp(n) }],
    });
    await shown;
    return performance.now() - start;
  }
  const turn = async (round) => {
    const ms = await type(round + SCHEDULE.warmUp + 1);
    await type(0);
    return ms;
  };
  const samples = await interleave({ srcd: turn }, SCHEDULE);
  server.kill();
  await once(server, "close");
  yield { measure: "forecast", input, srcd: samples.srcd };
}
