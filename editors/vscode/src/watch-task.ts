import { relative, resolve } from "node:path";
import {
  type Disposable,
  ProcessExecution,
  Task,
  type TaskDefinition,
  tasks,
  type Uri,
  window,
  workspace,
  type WorkspaceFolder,
} from "vscode";
import { packageFolderOf, srcdFor } from "./installed.js";
import { LANGUAGES } from "./server.js";

interface WatchDefinition extends TaskDefinition {
  entry: string;
  check?: boolean;
}

/** Nothing if srcd is not installed there. No shell sees the entry's name. */
function taskFor(definition: WatchDefinition, folder: WorkspaceFolder): Task | undefined {
  const entry = resolve(folder.uri.fsPath, definition.entry);
  const main = srcdFor(entry);
  if (!main) return undefined;
  const cwd = packageFolderOf(entry);
  const args = [
    main,
    "watch",
    ...(definition.check ? ["--check"] : []),
    "--",
    relative(cwd, entry),
  ];
  // A matcher takes srcd's paths to be from the workspace folder, and cannot be told otherwise here.
  const isAtTop = relative(folder.uri.fsPath, cwd) === "";
  const matchers = isAtTop ? ["$srcd", ...(definition.check ? ["$srcd-check"] : [])] : [];
  const execution = new ProcessExecution("node", args, { cwd });
  const task = new Task(
    definition,
    folder,
    `watch ${definition.entry}`,
    "srcd",
    execution,
    matchers,
  );
  task.isBackground = true;
  task.presentationOptions = { echo: false };
  return task;
}

/** For tasks of type `srcd` in tasks.json. */
export function provideTasks(): Disposable {
  return tasks.registerTaskProvider("srcd", {
    provideTasks: () => [],
    resolveTask: ({ definition, scope }) =>
      typeof scope === "object" ? taskFor(definition as WatchDefinition, scope) : undefined,
  });
}

/** Runs the given file, or else the one in the editor, or else one that the user picks. */
export async function watchEntry(given?: Uri): Promise<void> {
  const document = window.activeTextEditor?.document;
  const open = document && LANGUAGES.includes(document.languageId) ? document.uri : undefined;
  const uri = given ?? open ?? (await window.showOpenDialog({ openLabel: "Watch" }))?.[0];
  if (!uri) return;
  const folder = workspace.getWorkspaceFolder(uri);
  const entry = folder && relative(folder.uri.fsPath, uri.fsPath);
  const task = folder && taskFor({ type: "srcd", entry: entry! }, folder);
  if (task) await tasks.executeTask(task);
  else
    void window.showErrorMessage(
      "The entry must be in a workspace folder that has srcd installed.",
    );
}
