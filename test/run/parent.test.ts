// What a parent process gives srcd is meant for the program.
import { fork, type ForkOptions } from "node:child_process";
import { once } from "node:events";
import net from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { CLI, eventually } from "../support/project.js";
import { Runnable } from "../support/running.js";

/** Forks a program under srcd, or with `plain` on Node alone. */
function forked(code: string, options: ForkOptions & { plain?: boolean } = {}) {
  const project = new Runnable("module", { "main.ts": code, "main.js": code });
  const settings = { cwd: project.root, execArgv: [], ...options };
  const child = options.plain ? fork("main.js", settings) : fork(CLI, ["run", "main.ts"], settings);
  onTestFinished(() => void child.kill("SIGKILL"));
  const messages: unknown[] = [];
  child.on("message", (message) => messages.push(message));
  const ended = once(child, "exit").then(async ([status]) => {
    if (child.connected) await once(child, "disconnect");
    return { status, messages };
  });
  return { child, messages, ended };
}

test.each(["json", "advanced"] as const)("messages pass both ways in %s", async (serialization) => {
  const code = `process.on("message", (message) => {
    if (message !== "end") return process.send([message, new Map([[1, 2]]), { toJSON: undefined }]);
    process.send(${serialization === "json" ? "{ toJSON: () => 7, f() {} }" : "[7n]"});
    process.send("x".repeat(2e6), () => process.exit(3));
  });`;
  const [ours, nodes] = await Promise.all(
    [false, true].map((plain) => {
      const { child, ended } = forked(code, { serialization, plain });
      for (const message of [1, { at: new Date(0) }, "end"]) child.send(message);
      return ended;
    }),
  );
  expect(nodes!.messages).toHaveLength(4);
  expect(ours).toEqual(nodes);
});

test("a program that never listens ends by itself", async () => {
  expect(await forked(`process.send("done");`).ended).toEqual({ status: 0, messages: ["done"] });
});

test("the program learns that its parent has disconnected", async () => {
  const { child, messages, ended } = forked(`process.on("message", () => {});
    process.on("disconnect", () => (process.exitCode = 5));
    process.send("ready");`);
  await eventually(() => expect(messages).toEqual(["ready"]));
  child.disconnect();
  expect((await ended).status).toBe(5);
});

test("a server and a socket that are sent reach the program whole", async () => {
  const { child, messages } = forked(`process.on("message", (kind, handle) => {
    if (kind === "server") handle.on("connection", (socket) => socket.end("served"));
    else handle.on("data", (data) => handle.end("got " + data));
    process.send(kind);
  });`);
  const listening = async (options = {}) => {
    const server = net.createServer(options).listen(0, "127.0.0.1");
    onTestFinished(() => void server.close());
    await once(server, "listening");
    const { port } = server.address() as net.AddressInfo;
    return { server, connect: () => net.connect(port, "127.0.0.1").setEncoding("utf8") };
  };
  const given = await listening();
  child.send("server", given.server, () => given.server.close());
  await eventually(() => expect(messages).toEqual(["server"]));
  const kept = await listening({ pauseOnConnect: true });
  kept.server.on("connection", (socket) => child.send("socket", socket));
  const client = kept.connect();
  client.write("early");
  expect(await once(client, "data")).toEqual(["got early"]);
  await eventually(() => expect(messages).toEqual(["server", "socket"]));
  for (let i = 0; i < 10; i++) expect(await once(given.connect(), "data")).toEqual(["served"]);
});

test("the port that NODE_OPTIONS gives the inspector is the program's", async () => {
  const probe = net.createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as net.AddressInfo;
  await new Promise((resolve) => probe.close(resolve));
  const project = new Runnable("module", {
    "main.ts": `import { url } from "node:inspector";\nconsole.log(url());`,
  });
  project.env["NODE_OPTIONS"] = `--inspect=127.0.0.1:${port}`;
  const { stdout, stderr } = await project.srcd("run", "main.ts");
  expect(stdout).toContain(`ws://127.0.0.1:${port}/`);
  expect(stderr).not.toContain("failed");
});
