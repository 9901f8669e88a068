import { pathToFileURL } from "node:url";
import { type Diagnostic, DiagnosticSeverity, type Range } from "vscode-languageserver";
import type { FilePosition } from "../compiler/results.js";
import { readContents } from "../project/files.js";
import { absolute } from "../project/paths.js";
import type { Problem } from "../project/problems.js";
import type { Document } from "./document.js";
import { type Encoding, DocumentText } from "./text.js";

export const uriFor = (path: string): string => pathToFileURL(path).href;

/** The errors in a file that only srcd finds: those about how its own functions are used. */
const OWN_ERROR = /can only be called|^src\(\) is outside a function/;

/** Each is shown where it physically is. Its place in a generator's input is a related one. */
export function diagnosticsOf(document: Document, withTypeScripts: boolean = true): Diagnostic[] {
  const { fault, owned, text, encoding } = document;
  if (fault) {
    const message = `srcd cannot read this file's project: ${fault.message}`;
    return [diagnostic({ severity: "warning", message }, text.rangeOf({ start: 0, end: 0 }))];
  }
  const isWanted = ({ severity, message }: Pick<Problem, "severity" | "message">): boolean =>
    withTypeScripts || severity !== "error" || OWN_ERROR.test(message);
  return document
    .diagnostics()
    .filter(isWanted)
    .map((each) => {
      const shown = diagnostic(each, text.rangeOf(each));
      if (!each.generated) return shown;
      const file = absolute(owned!.project.root, each.file);
      const location = { uri: uriFor(file), range: rangeOnDisk({ ...each, file }, 0, encoding) };
      return { ...shown, relatedInformation: [{ location, message: "Generated from here." }] };
    });
}

/** For a problem in a tsconfig or a package.json, as it is on disk. */
export function settingDiagnostic(problem: Problem, encoding: Encoding): Diagnostic {
  const { start = 0, end = 0 } = problem.excerpt ?? {};
  return diagnostic(problem, rangeOnDisk(problem, end - start, encoding));
}

function diagnostic(
  { severity, message }: Pick<Problem, "severity" | "message">,
  range: Range,
): Diagnostic {
  const level = severity === "error" ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning;
  return { range, severity: level, message, source: "srcd" };
}

function rangeOnDisk(at: FilePosition, length: number, encoding: Encoding): Range {
  const content = readContents(at.file)?.text;
  if (content === undefined) {
    const start = { line: at.line - 1, character: at.column - 1 };
    return { start, end: start };
  }
  const text = new DocumentText(content, encoding);
  const start = text.offsetOfSource(at);
  return text.rangeOf({ start, end: start + length });
}
