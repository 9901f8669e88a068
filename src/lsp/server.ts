import {
  CodeActionKind,
  type Connection,
  ErrorCodes,
  type InitializeParams,
  ResponseError,
  type ServerCapabilities,
  TextDocumentSyncKind,
} from "vscode-languageserver";
import { realPath } from "../project/paths.js";
import { loadHasher } from "../syntax/text/hash.js";
import type { Document } from "./document.js";
import { hover, inlayHints, symbolList, symbolTree } from "./features.js";
import { changesOf, diagnosticsIn, positionOf, rangeOf, textParameter, uriOf } from "./params.js";
import { RESTART_COMMAND, restartActions, STOP_COMMAND } from "./program-diagnostics.js";
import { Programs } from "./programs.js";
import { Publisher } from "./publisher.js";
import { locations, mapPosition, output } from "./requests.js";
import { settingsFrom } from "./settings.js";
import { negotiate } from "./text.js";
import { connectEditor } from "./transport.js";
import { pathOf, EditorWorkspace } from "./workspace.js";

/** Serves one editor. It ends the process when the editor says so, or goes. */
export async function serve(
  input: NodeJS.ReadableStream,
  reply: NodeJS.WritableStream,
): Promise<void> {
  await loadHasher();
  const connection = connectEditor(input, reply);
  connection.onInitialize((params) => ({
    serverInfo: { name: "srcd" },
    capabilities: start(connection, params),
  }));
  connection.listen();
}

function start(connection: Connection, params: InitializeParams): ServerCapabilities {
  const client = params.capabilities;
  const settings = settingsFrom(params.initializationOptions);
  const publisher = new Publisher(connection, settings);
  const publish = (): void => publisher.publish(workspace, programs.all);
  const workspace: EditorWorkspace = new EditorWorkspace(
    negotiate(client.general?.positionEncodings),
    {
      onOutdated() {
        publish();
        if (!client.workspace?.inlayHint?.refreshSupport) return;
        // An editor that declines will still ask again at its next edit.
        connection.languages.inlayHint.refresh().catch(() => {});
      },
      onWarning: (message) => connection.console.warn(message),
    },
  );
  const programs: Programs = new Programs({
    folders: foldersOf(params),
    documents: () => workspace.documents,
    forecasts: settings.restart,
    onChange: publish,
  });
  const touched = (document: Document | undefined): void => {
    if (document) programs.touched(document);
    publish();
  };

  connection.onDidOpenTextDocument((params) =>
    touched(
      workspace.open({ ...params.textDocument, uri: uriOf(params), text: textParameter(params) }),
    ),
  );
  connection.onDidChangeTextDocument((params) =>
    touched(workspace.edit(uriOf(params), changesOf(params), params.textDocument.version)),
  );
  connection.onDidCloseTextDocument((params) => {
    workspace.close(uriOf(params));
    publish();
  });

  connection.onCodeAction((params) => restartActions(programs.all, diagnosticsIn(params)));
  connection.onExecuteCommand(({ command, arguments: given }) => {
    if (command !== RESTART_COMMAND && command !== STOP_COMMAND)
      throw new ResponseError(ErrorCodes.InvalidParams, "command must be one of srcd's.");
    const pid: unknown = given?.[0];
    // The reply does not wait, since no other message is read until it has been sent.
    for (const { client } of programs.all.filter(
      ({ status }) => (pid ?? status!.pid) === status!.pid,
    ))
      client.ask(command === STOP_COMMAND ? "stop" : "restart").catch(() => {});
    return null;
  });

  const isMarkdown = client.textDocument?.hover?.contentFormat?.includes("markdown") ?? true;
  const takesTree = client.textDocument?.documentSymbol?.hierarchicalDocumentSymbolSupport;
  /** Each takes a request's parameters, and gives the question to put to its document. */
  const requests: Record<string, (params: unknown) => (document: Document) => unknown> = {
    "textDocument/inlayHint": asking(rangeOf, inlayHints),
    "textDocument/hover": asking(positionOf, (document, at) => hover(document, at, isMarkdown)),
    "textDocument/documentSymbol": () => (takesTree ? symbolTree : symbolList),
    "srcd/output": () => output,
    "srcd/locations": () => locations,
    "srcd/toCompiled": asking(positionOf, (document, at) =>
      mapPosition(document, at, "toCompiled"),
    ),
    "srcd/toSource": asking(positionOf, (document, at) => mapPosition(document, at, "toSource")),
  };
  for (const [method, question] of Object.entries(requests)) {
    connection.onRequest(method, (params: unknown) =>
      workspace.consult(uriOf(params), question(params)),
    );
  }

  return {
    positionEncoding: workspace.encoding,
    textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental },
    inlayHintProvider: settings.locationHints,
    hoverProvider: settings.hover,
    documentSymbolProvider: settings.symbols && { label: "srcd" },
    codeActionProvider: settings.kept && { codeActionKinds: [CodeActionKind.QuickFix] },
    executeCommandProvider: { commands: [RESTART_COMMAND, STOP_COMMAND] },
  };
}

function foldersOf({ workspaceFolders, rootUri }: InitializeParams): string[] {
  const uris = Array.isArray(workspaceFolders)
    ? workspaceFolders.map((each) => each?.uri)
    : [rootUri];
  return uris.flatMap((uri) => pathOf(uri ?? "") ?? []).map(realPath);
}

/** The parameters are checked first, so that a wrong request is refused whatever its document. */
function asking<T>(
  read: (params: unknown) => T,
  answer: (document: Document, argument: T) => unknown,
): (params: unknown) => (document: Document) => unknown {
  return (params) => {
    const argument = read(params);
    return (document) => answer(document, argument);
  };
}
