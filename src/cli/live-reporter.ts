// The lines that `srcd watch <entry>` prints, on standard error.
import { stripVTControlCharacters } from "node:util";
import type { CheckEvent } from "../check/events.js";
import type { LiveEvent } from "../live/events.js";
import { absolute, realPath, relative } from "../project/paths.js";
import { createReporter, duration } from "../report/reporter.js";
import { painterFor, printable } from "../report/terminal.js";

export function liveReporter(
  root: string,
  json: boolean | undefined,
): (event: LiveEvent | CheckEvent) => void {
  const { stderr } = process;
  const echo = debugConsole();
  const print = (line: string): void => {
    stderr.write(`${line}\n`);
    echo?.(line);
  };
  if (json) return (event) => print(JSON.stringify(event));
  const report = createReporter({ json, root, stream: stderr, echo });
  const paint = painterFor(stderr);
  const say = (text: string): void => print(`${paint("dim", "srcd:")} ${text}`);
  const cwd = realPath(process.cwd());
  const path = (file: string): string => printable(relative(cwd, absolute(root, file)));
  return (event) => {
    switch (event.event) {
      case "ready":
        return say(`${paint("green", "ready")} in ${duration(event.ms)}`);
      case "patch":
        return say(
          `patched ${path(event.file)}: ${printable(event.functions.join(", ")) || "positions only"}`,
        );
      case "ran":
        return say(`ran ${printable(event.functions.join(", "))}`);
      case "kept":
        return say(`${paint("yellow", "kept")}: ${printable(event.reason)}`);
      case "waiting":
        return say(`the save of ${path(event.file)} waits: ${printable(event.reason)}`);
      case "cleared":
        return say(`${path(event.file)} has no errors now`);
      case "restart":
        return say(`restarting: ${printable(event.reason)}`);
      case "exit": {
        const how = event.signal ? `on ${event.signal}` : `with status ${event.code}`;
        return say(`the program ended ${how}, and runs again at the next save`);
      }
      case "check":
      case "error":
      case "warning":
        return report(event);
    }
  };
}

/** By default, VS Code's Debug Console shows calls of `console`, and nothing of standard error. */
function debugConsole(): ((text: string) => void) | undefined {
  if (!process.env["VSCODE_INSPECTOR_OPTIONS"] || !process.features.inspector) return undefined;
  const inspector = process.getBuiltinModule("inspector") as unknown as { console: Console };
  return (text) => inspector.console.log("%s", stripVTControlCharacters(text));
}
