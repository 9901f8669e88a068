import { type Disposable, EventEmitter, Uri, ViewColumn, window, workspace } from "vscode";
import type { Server } from "./server.js";

const SCHEME = "srcd-output";
/** The server must have heard of an edit before it is asked, and typing comes in bursts. */
const REFRESH_MS = 300;

/** The name ends in `.js`, which chooses the language. */
const outputUriOf = (source: Uri): Uri =>
  Uri.from({ scheme: SCHEME, path: `${source.path}.js`, query: source.toString() });

/** Keeps each file's compiled code in step with its text in the editor. */
export function provideOutputs(server: Server): Disposable[] {
  const changed = new EventEmitter<Uri>();
  const provideTextDocumentContent = async ({ query }: Uri): Promise<string> => {
    const output = await server.request<{ code: string; stale: boolean } | null>("srcd/output", {
      textDocument: { uri: query },
    });
    if (!output) return "// srcd does not compile this file, or it has not compiled yet.\n";
    return output.stale
      ? `// The file has an error. This is its last good output.\n${output.code}`
      : output.code;
  };
  let timer: NodeJS.Timeout | undefined;
  const refresh = (): void => {
    for (const { uri } of workspace.textDocuments) if (uri.scheme === SCHEME) changed.fire(uri);
  };
  return [
    workspace.registerTextDocumentContentProvider(SCHEME, {
      onDidChange: changed.event,
      provideTextDocumentContent,
    }),
    workspace.onDidChangeTextDocument(({ document }) => {
      if (document.uri.scheme !== "file") return;
      clearTimeout(timer);
      timer = setTimeout(refresh, REFRESH_MS);
    }),
  ];
}

export async function showOutput(): Promise<void> {
  const source = window.activeTextEditor?.document.uri;
  if (source?.scheme !== "file")
    return void window.showInformationMessage("Open a source file first.");
  const options = { viewColumn: ViewColumn.Beside, preserveFocus: true };
  await window.showTextDocument(outputUriOf(source), options);
}
