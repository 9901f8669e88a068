import { init, runBaseTests, setupEnvironment } from "vitest/worker";
import { channel } from "./channel.mjs";

const { events, send } = channel(process.stdin, process.stdout);

init({
  post: send,
  on: (listener) => events.on("message", listener),
  off: (listener) => events.off("message", listener),
  runTests: (state, traces) => runBaseTests("run", state, traces),
  collectTests: (state, traces) => runBaseTests("collect", state, traces),
  setup: setupEnvironment,
});
