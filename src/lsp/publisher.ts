import type { Connection, Diagnostic, PublishDiagnosticsParams } from "vscode-languageserver";
import { diagnosticsOf, settingDiagnostic, uriFor } from "./diagnostics.js";
import type { WatchedProgram } from "./program.js";
import { programDiagnostics } from "./program-diagnostics.js";
import type { EditorSettings } from "./settings.js";
import type { EditorWorkspace } from "./workspace.js";

/** Keeps the editor's diagnostics equal to the workspace's, by sending those that differ. */
export class Publisher {
  readonly #connection: Connection;
  readonly #settings: EditorSettings;
  #sent = new Map<string, string>();
  #sentStatus: string = "[]";

  constructor(connection: Connection, settings: EditorSettings) {
    this.#connection = connection;
    this.#settings = settings;
  }

  publish(workspace: EditorWorkspace, programs: WatchedProgram[]): void {
    const { errors, typescriptErrors, status } = this.#settings;
    if (status) this.#publishStatus(programs);
    const reports = new Map<string, PublishDiagnosticsParams>();
    for (const document of workspace.documents) {
      const { uri, version, owned, fault } = document;
      const diagnostics = errors ? diagnosticsOf(document, typescriptErrors) : [];
      if (owned || fault) reports.set(uri, { uri, version, diagnostics });
    }
    for (const [uri, diagnostics] of errors ? settingDiagnostics(workspace) : []) {
      reports.set(uri, { uri, diagnostics });
    }
    for (const [uri, diagnostics] of programDiagnostics(programs, workspace, this.#settings)) {
      const report = reports.get(uri) ?? { uri, diagnostics: [] };
      reports.set(uri, { ...report, diagnostics: [...report.diagnostics, ...diagnostics] });
    }

    const before = this.#sent;
    this.#sent = new Map([...reports].map(([uri, report]) => [uri, JSON.stringify(report)]));
    for (const uri of new Set([...reports.keys(), ...before.keys()])) {
      if (before.get(uri) === this.#sent.get(uri)) continue;
      void this.#connection.sendDiagnostics(reports.get(uri) ?? { uri, diagnostics: [] });
    }
  }

  #publishStatus(all: WatchedProgram[]): void {
    const programs = all.map(({ status }) => ({ ...status, sources: undefined }));
    const text = JSON.stringify(programs);
    if (text !== this.#sentStatus)
      void this.#connection.sendNotification("srcd/status", { programs });
    this.#sentStatus = text;
  }
}

/** What is wrong with the projects of the open documents, each problem once. */
function settingDiagnostics({ documents, encoding }: EditorWorkspace): Map<string, Diagnostic[]> {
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
