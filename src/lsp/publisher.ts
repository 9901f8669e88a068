import type { Connection, Diagnostic, PublishDiagnosticsParams } from "vscode-languageserver";
import { diagnosticsOf, settingDiagnostic, uriFor } from "./diagnostics.js";
import type { Workspace } from "./workspace.js";

/** Keeps the editor's diagnostics equal to the workspace's, by sending those that differ. */
export class Publisher {
  readonly #connection: Connection;
  #sent = new Map<string, string>();

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  publish(workspace: Workspace): void {
    const reports = new Map<string, PublishDiagnosticsParams>();
    for (const document of workspace.documents) {
      const { uri, version, owned, fault } = document;
      if (owned || fault) reports.set(uri, { uri, version, diagnostics: diagnosticsOf(document) });
    }
    for (const [uri, diagnostics] of settingDiagnostics(workspace)) {
      reports.set(uri, { uri, diagnostics });
    }

    const before = this.#sent;
    this.#sent = new Map([...reports].map(([uri, report]) => [uri, JSON.stringify(report)]));
    for (const uri of new Set([...reports.keys(), ...before.keys()])) {
      if (before.get(uri) === this.#sent.get(uri)) continue;
      void this.#connection.sendDiagnostics(reports.get(uri) ?? { uri, diagnostics: [] });
    }
  }
}

/** What is wrong with the projects of the open documents, each problem once. */
function settingDiagnostics({ documents, encoding }: Workspace): Map<string, Diagnostic[]> {
  const all = documents.flatMap(
    ({ owned, fault }) => fault?.problems ?? owned?.project.warnings ?? [],
  );
  const byUri = new Map<string, Diagnostic[]>();
  for (const problem of new Map(all.map((each) => [JSON.stringify(each), each])).values()) {
    const uri = uriFor(problem.file);
    byUri.set(uri, [...(byUri.get(uri) ?? []), settingDiagnostic(problem, encoding)]);
  }
  return byUri;
}
