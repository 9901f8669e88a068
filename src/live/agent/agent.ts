// The part of live patching that runs inside the program. It holds no compiler and no source map.
import { Socket } from "node:net";
import { installHooks } from "../../run/install.js";
import { frameLocator } from "../../runtime/frames.js";
import { createLocation } from "../../runtime/location.js";
import { stackRuntime } from "../../runtime/stack.js";
import { encode, onMessage } from "../messages.js";
import { type FilePatch, OPEN_MODULE, PATCH_FD, type Report } from "../protocol.js";
import { ask } from "./ask.js";
import { disguiseFunctions, disguiseTraces } from "./disguise.js";
import { LiveFrames } from "./frames.js";
import { LiveModule } from "./module.js";
import { followStartUp } from "./start-up.js";

export async function startAgent(): Promise<void> {
  const channel = new Socket({ fd: PATCH_FD }).unref();
  const report = (message: Report): void => void channel.write(encode(message));
  let hasStarted = false;
  const onOpen = (): void => {
    if (!hasStarted) setImmediate(report, { started: true });
    hasStarted = true;
  };

  const modules = new Map<number, LiveModule>();
  const moduleOf = (file: number): LiveModule => {
    if (!modules.has(file)) modules.set(file, new LiveModule(ask("open", file), onOpen));
    return modules.get(file)!;
  };
  const open = (file: number): object => {
    const module = moduleOf(file);
    return { __srcd: module.table, __srcd_live: module, __srcd_versions: module.versions };
  };
  Object.defineProperty(globalThis, OPEN_MODULE, { value: open });

  const frames = new LiveFrames();
  stackRuntime(frameLocator, createLocation, undefined, "").answerWith(frames);
  disguiseTraces(frames);
  const forgetSources = disguiseFunctions();

  onMessage<FilePatch[]>(channel, (patches) => {
    for (const { file, functions } of patches) {
      for (const { id } of functions) {
        const why = moduleOf(file).objection(id);
        if (why) return report({ objection: { file, id, why } });
      }
    }
    for (const patch of patches) moduleOf(patch.file).apply(patch);
    frames.refresh();
    forgetSources();
    report({ applied: true });
  });

  await installHooks({ url: new URL("./provider.js", import.meta.url).href, data: undefined });
  followStartUp();
}
