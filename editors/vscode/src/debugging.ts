// VS Code's own JavaScript debugger does the debugging. This gives it the settings that srcd needs.
import { realpathSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import {
  commands,
  debug,
  type DebugConfiguration,
  type Disposable,
  type Uri,
  window,
  workspace,
  type WorkspaceFolder,
} from "vscode";
import { packageFolderOf, srcdFor } from "./installed.js";

/** The source of what srcd adds to a function. The debugger does not read a map's `ignoreList`. */
const ADDED_CODE = "**/srcd*live";
/** The debugger's own default, which a list replaces. srcd's code calls Node's. */
const NODE_CODE = "<node_internals>/**";
const NODE_TYPES = ["node", "pwa-node", "node-terminal"];

export function provideDebugging(): Disposable[] {
  offerF5();
  return [
    debug.registerDebugConfigurationProvider("srcd", { resolveDebugConfiguration: asNodeLaunch }),
    // It is asked after the provider for the configuration's own type.
    debug.registerDebugConfigurationProvider("*", { resolveDebugConfiguration: withSkippedFiles }),
    window.onDidChangeActiveTextEditor(offerF5),
    workspace.onDidChangeConfiguration(offerF5),
  ];
}

export async function debugEntry(): Promise<void> {
  const uri = activeSource();
  const configuration = { type: "srcd", request: "launch", name: "srcd watch" };
  await debug.startDebugging(uri && workspace.getWorkspaceFolder(uri), configuration);
}

function activeSource(): Uri | undefined {
  const { uri, languageId } = window.activeTextEditor?.document ?? {};
  return uri?.scheme === "file" && languageId?.startsWith("typescript") ? uri : undefined;
}

/** Without a launch configuration, VS Code's own F5 would first ask which debugger to use. */
function offerF5(): void {
  const uri = activeSource();
  const scopes = [undefined, ...(workspace.workspaceFolders ?? [])];
  const hasConfigurations = scopes.some(
    (scope) => workspace.getConfiguration("launch", scope).get<unknown[]>("configurations")?.length,
  );
  const applies = !hasConfigurations && !!uri && !!srcdFor(uri.fsPath);
  void commands.executeCommand("setContext", "srcd.debugsActiveFile", applies);
}

function asNodeLaunch(
  folder: WorkspaceFolder | undefined,
  { entry: named, args = [], ...given }: DebugConfiguration,
): DebugConfiguration | undefined {
  const root = folder?.uri.fsPath ?? "";
  // VS Code fills in variables only after this step.
  const entry =
    typeof named === "string" && named !== "${file}"
      ? resolve(
          root,
          named.replace("${workspaceFolder}", () => root),
        )
      : activeSource()?.fsPath;
  const program = entry && srcdFor(entry);
  if (!program)
    return void window.showErrorMessage("Open the entry, in a project that has srcd installed.");
  const cwd = packageFolderOf(entry);
  return {
    ...given,
    type: "pwa-node",
    request: "launch",
    name: given.name ?? "srcd watch",
    program,
    args: ["watch", "--", relative(cwd, entry), ...(args as string[])],
    cwd,
  };
}

function withSkippedFiles(
  folder: WorkspaceFolder | undefined,
  configuration: DebugConfiguration,
): DebugConfiguration {
  const near = [folder?.uri, window.activeTextEditor?.document.uri];
  const installed = near.flatMap((uri) => (uri && srcdFor(uri.fsPath)) ?? []);
  if (installed.length === 0 || !NODE_TYPES.includes(configuration.type)) return configuration;
  const srcdCode = installed.map((main) => join(realpathSync(main), "../../**"));
  const own = (configuration["skipFiles"] as string[] | undefined) ?? [NODE_CODE];
  return { ...configuration, skipFiles: [...new Set([...own, ADDED_CODE, ...srcdCode])] };
}
