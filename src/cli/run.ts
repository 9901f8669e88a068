import { canRunHere, runHere } from "../run/in-process.js";
import type { Invocation } from "./invocation.js";
import { preloadFor, programOf } from "./program.js";

export async function run(invocation: Invocation): Promise<number | undefined> {
  const program = programOf(invocation);
  const preload = preloadFor(new URL("../register.js", import.meta.url), invocation).href;
  if (canRunHere(program)) return void (await runHere(program, preload));
  const { runChild } = await import("./run-child.js");
  return runChild(program, preload);
}
