import assert from "node:assert/strict";
import net from "node:net";
import { node, srcd } from "../harness/commands.js";
import { program, Project } from "../harness/project.js";
import { interleave } from "../harness/samples.js";
import { sized } from "../harness/settings.js";

/** V8 optimises a little differently in each process, so the samples come from several. */
const STARTS = sized(5, 1);
const SCHEDULE = sized({ rounds: 9, warmUp: 5 }, { rounds: 1, warmUp: 0 });
const CONNECTIONS = 8;
const REQUESTS_EACH = sized(200, 5);

/** A client that does almost nothing, so that the server is what is timed. */
function converse(port) {
  return new Promise((resolve, reject) => {
    let [left, received] = [REQUESTS_EACH, ""];
    const socket = net.connect(port, "127.0.0.1").setEncoding("latin1").on("error", reject);
    const ask = () => socket.write("GET / HTTP/1.1\r\nHost: localhost\r\n\r\n");
    socket.on("data", (text) => {
      if (!(received += text).endsWith("}]}")) return;
      assert(received.startsWith("HTTP/1.1 200"));
      received = "";
      if (--left > 0) ask();
      else resolve(socket.end());
    });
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
    const all = { srcd: [], built: [] };
    for (let start = 0; start < STARTS; start++) {
      const children = [srcd("watch", "src/main.ts"), node("dist/main.js")].map((command) =>
        project.start(command, { env: { PENDING } }),
      );
      const [live, built] = await Promise.all(
        children.map(async (child) => {
          const port = Number((await child.line("port ")).text.slice(5));
          return async () => {
            const begun = performance.now();
            await Promise.all(Array.from({ length: CONNECTIONS }, () => converse(port)));
            return ((performance.now() - begun) * 1000) / (CONNECTIONS * REQUESTS_EACH);
          };
        }),
      );
      const taken = await interleave({ srcd: live, built }, SCHEDULE);
      for (const name of Object.keys(all)) all[name].push(...taken[name]);
      await Promise.all(children.map((child) => child.stop()));
    }
    yield {
      measure: "serving",
      input: `Express, ${input}`,
      srcd: all.srcd,
      against: { built: all.built },
    };
  }
}
