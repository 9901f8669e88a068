import { type Disposable, StatusBarAlignment, ThemeColor, window, workspace } from "vscode";
import type { ProgramStatus, Server } from "./server.js";

/** The item shows the program that most needs attention. */
const URGENCY: ProgramStatus["state"][] = ["waiting", "exited", "starting", "running"];
const LONGEST_REASON = 60;

/** VS Code draws `$(name)` in a label as an icon, unless a backslash comes first. */
export const withoutIcons = (text: string): string => text.replaceAll("$(", "\\$(");

export function showStatus(server: Server, command: string): Disposable[] {
  const item = window.createStatusBarItem("status", StatusBarAlignment.Left);
  item.name = "srcd";
  item.command = command;
  const update = (): void => {
    const programs = server.programs.toSorted(
      (a, b) => URGENCY.indexOf(a.state) - URGENCY.indexOf(b.state),
    );
    const [first] = programs;
    if (!first) return item.hide();
    const others = programs.length > 1 ? ` (+${programs.length - 1})` : "";
    item.text = `$(${iconOf(first)}) srcd: ${withoutIcons(shortened(summaryOf(first)))}${others}`;
    // A string is shown as plain text.
    item.tooltip = programs
      .map((each) => `${workspace.asRelativePath(each.entry)}: ${summaryOf(each)}`)
      .join("\n");
    const needsAttention = first.state === "waiting" || !!first.exit?.code;
    item.backgroundColor = needsAttention
      ? new ThemeColor("statusBarItem.warningBackground")
      : undefined;
    item.show();
  };
  return [item, server.onDidChangePrograms(update)];
}

function summaryOf({ state, reason, patch, exit, kept }: ProgramStatus): string {
  if (exit) return exit.signal ? `exited on ${exit.signal}` : `exited with status ${exit.code}`;
  if (state === "waiting") return `waiting: ${reason}`;
  if (state === "starting") return reason ? `restarting: ${reason}` : "starting";
  if (!patch) return "running";
  const time = `patched in ${Math.max(Math.round(patch.ms), 1)} ms`;
  return kept.length > 0 ? `${time}, ${kept.length} kept` : time;
}

function iconOf({ state, patch }: ProgramStatus): string {
  if (state === "running") return patch ? "zap" : "play";
  return { starting: "sync~spin", waiting: "debug-pause", exited: "debug-stop" }[state];
}

function shortened(text: string): string {
  const line = text.replace(/\s+/g, " ");
  return line.length > LONGEST_REASON ? `${line.slice(0, LONGEST_REASON - 1)}…` : line;
}
