import {
  type ClientCapabilities,
  type Connection,
  type ServerCapabilities,
  TextDocumentSyncKind,
} from "vscode-languageserver";
import { loadHasher } from "../syntax/hash.js";
import type { Document } from "./document.js";
import { hover, inlayHints, symbolList, symbolTree } from "./features.js";
import { changesOf, positionOf, rangeOf, textOf, uriOf } from "./params.js";
import { Publisher } from "./publisher.js";
import { locations, mapPosition, output } from "./requests.js";
import { negotiate } from "./text.js";
import { connect } from "./transport.js";
import { Workspace } from "./workspace.js";

/** Serves one editor. It ends the process when the editor says so, or goes. */
export async function serve(
  input: NodeJS.ReadableStream,
  reply: NodeJS.WritableStream,
): Promise<void> {
  await loadHasher();
  const connection = connect(input, reply);
  connection.onInitialize(({ capabilities }) => ({
    serverInfo: { name: "srcd" },
    capabilities: start(connection, capabilities),
  }));
  connection.listen();
}

function start(connection: Connection, client: ClientCapabilities): ServerCapabilities {
  const publisher = new Publisher(connection);
  const workspace: Workspace = new Workspace(negotiate(client.general?.positionEncodings), {
    onOutdated() {
      publisher.publish(workspace);
      if (!client.workspace?.inlayHint?.refreshSupport) return;
      // An editor that declines will still ask again at its next edit.
      connection.languages.inlayHint.refresh().catch(() => {});
    },
    onWarning: (message) => connection.console.warn(message),
  });

  connection.onDidOpenTextDocument((params) => {
    workspace.open({ ...params.textDocument, uri: uriOf(params), text: textOf(params) });
    publisher.publish(workspace);
  });
  connection.onDidChangeTextDocument((params) => {
    workspace.edit(uriOf(params), changesOf(params), params.textDocument.version);
    publisher.publish(workspace);
  });
  connection.onDidCloseTextDocument((params) => {
    workspace.close(uriOf(params));
    publisher.publish(workspace);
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
    inlayHintProvider: true,
    hoverProvider: true,
    documentSymbolProvider: { label: "srcd" },
  };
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
