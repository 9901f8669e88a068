import { commands, type ExtensionContext, window, workspace } from "vscode";
import { provideOutputs, showOutput } from "./compiled-output.js";
import { debugEntry, provideDebugging } from "./debugging.js";
import { showLineNotes } from "./line-notes.js";
import { Server } from "./server.js";
import { showStatus, withoutIcons } from "./status-bar.js";
import { provideTasks, watchEntry } from "./watch-task.js";

const server = new Server();

export function activate({ subscriptions }: ExtensionContext): void {
  subscriptions.push(
    commands.registerCommand("srcd.watch", watchEntry),
    commands.registerCommand("srcd.debug", debugEntry),
    commands.registerCommand("srcd.restart", () => tellProgram("srcd.restartProgram")),
    commands.registerCommand("srcd.stop", () => tellProgram("srcd.stopProgram")),
    commands.registerCommand("srcd.showOutput", showOutput),
    commands.registerCommand("srcd.showCommands", () =>
      commands.executeCommand("workbench.action.quickOpen", ">srcd: "),
    ),
    ...showStatus(server, "srcd.showCommands"),
    ...showLineNotes(),
    ...provideOutputs(server),
    ...provideDebugging(),
    provideTasks(),
    // In a monorepo, srcd may be installed only beside a file that is opened later.
    workspace.onDidOpenTextDocument(() => server.start()),
    workspace.onDidChangeConfiguration((event) => {
      if (event.affectsConfiguration("srcd")) void server.stop().then(() => server.start());
    }),
  );
  void server.start();
}

export function deactivate(): Promise<void> {
  return server.stop();
}

/** Runs one of the language server's commands on the program, or on the one that the user picks. */
async function tellProgram(command: string): Promise<void> {
  const choices = server.programs.map(({ entry, pid, state }) => ({
    label: withoutIcons(workspace.asRelativePath(entry)),
    description: state,
    pid,
  }));
  if (choices.length === 0)
    return void window.showInformationMessage("No program is being watched.");
  const chosen = choices.length === 1 ? choices[0] : await window.showQuickPick(choices);
  if (chosen) await commands.executeCommand(command, chosen.pid);
}
