import assert from "node:assert/strict";
import net from "node:net";
import { srcd } from "../harness/commands.js";
import { liveAgainstBuilt } from "../harness/overhead.js";
import { program, Project } from "../harness/project.js";
import { sized } from "../harness/settings.js";

const PLAN = sized(
  { starts: 7, schedule: { rounds: 90, warmUp: 60 } },
  { starts: 1, schedule: { rounds: 1 } },
);
const CONNECTIONS = 8;
const REQUESTS_EACH = 10;

/** A client that does almost nothing, so that the server is what is timed. It stays connected. */
function connect(port) {
  const socket = net.connect(port, "127.0.0.1").setEncoding("latin1").unref();
  const ask = () => socket.write("GET / HTTP/1.1\r\nHost: localhost\r\n\r\n");
  let [left, received, turn] = [0, ""];
  socket.on("error", (error) => turn?.reject(error));
  socket.on("close", () => turn?.reject(new Error("the server hung up")));
  socket.on("data", (text) => {
    if (!(received += text).endsWith("}]}")) return;
    assert(received.startsWith("HTTP/1.1 200"));
    received = "";
    if (--left > 0) ask();
    else turn.resolve();
  });
  return () =>
    new Promise((resolve, reject) => {
      [left, turn] = [REQUESTS_EACH, { resolve, reject }];
      ask();
    });
}

export default async function* () {
  const project = new Project({ "src/main.ts": program("serving.ts") }).withPackages();
  await project.run(srcd("build"));
  for (const [input, PENDING] of [
    ["start-up over", ""],
    ["start-up still pending", "1"],
  ]) {
    const rows = await liveAgainstBuilt(project, { ...PLAN, env: { PENDING } }, async (child) => {
      const port = Number((await child.line("port ")).text.slice(5));
      const clients = Array.from({ length: CONNECTIONS }, () => connect(port));
      return {
        async request() {
          const begun = performance.now();
          await Promise.all(clients.map((converse) => converse()));
          return ((performance.now() - begun) * 1000) / (CONNECTIONS * REQUESTS_EACH);
        },
      };
    });
    yield { measure: "serving", input: `Express, ${input}`, ...rows.request };
  }
}
