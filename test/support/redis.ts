import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { expect } from "vitest";
import { eventually, Process, Scratch } from "./project.js";

/** Starts `redis-server` on a free loopback port, until the current test ends. */
export async function startRedis() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  const args = ["--bind", "127.0.0.1", "--port", String(port), "--save", ""];
  const server = new Process(args, { cwd: new Scratch().root, command: "redis-server" });
  await eventually(() =>
    expect(server.stdout + server.stderr).toContain("Ready to accept connections"),
  );
  return port;
}
