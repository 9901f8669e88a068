// What running programs say about files, as diagnostics. Each comes with a position in the text that
// the program has, and is moved to where that line is in the editor.
import {
  type CodeAction,
  CodeActionKind,
  type Diagnostic,
  DiagnosticSeverity,
} from "vscode-languageserver";
import type { SourcePlace } from "../control/protocol.js";
import { uriFor } from "./diagnostics.js";
import { lineFollower } from "./follow-line.js";
import type { WatchedProgram } from "./program.js";
import type { EditorSettings } from "./settings.js";
import { DocumentText } from "./text.js";
import type { EditorWorkspace } from "./workspace.js";

export const RESTART_COMMAND = "srcd.restartProgram";
export const STOP_COMMAND = "srcd.stopProgram";

const SEVERITIES = {
  restart: DiagnosticSeverity.Information,
  kept: DiagnosticSeverity.Warning,
  notRun: DiagnosticSeverity.Hint,
  crash: DiagnosticSeverity.Error,
} as const;

interface Mark extends SourcePlace {
  code: keyof typeof SEVERITIES;
  message: string;
  /** The text that the position is in. */
  source: string;
}

/** By URI, for closed files too. */
export function programDiagnostics(
  programs: WatchedProgram[],
  workspace: EditorWorkspace,
  settings: EditorSettings,
): Map<string, Diagnostic[]> {
  const byUri = new Map<string, Diagnostic[]>();
  const followers = new Map<string, Map<string, ReturnType<typeof lineFollower>>>();
  for (const mark of programs.flatMap((program) => marksOf(program, workspace))) {
    const { file, code, message, source } = mark;
    if (!settings[code]) continue;
    const document = workspace.documents.find(({ realPath }) => realPath === file);
    const text =
      document?.text ?? new DocumentText(workspace.read(file)?.text ?? "", workspace.encoding);
    const known = followers.get(file) ?? followers.set(file, new Map()).get(file)!;
    if (!known.has(source)) known.set(source, lineFollower(source, text.content));
    const line = known.get(source)!(mark.line);
    if (line === undefined) continue;

    const uri = document?.uri ?? uriFor(file);
    const range = text.rangeOf(spanOfLine(text, line));
    const others = byUri.get(uri) ?? [];
    // Several programs may have loaded the file.
    if (
      others.some((each) => each.message === message && each.range.start.line === range.start.line)
    )
      continue;
    const diagnostic = { range, severity: SEVERITIES[code], code, source: "srcd", message };
    byUri.set(uri, [...others, diagnostic]);
  }
  return byUri;
}

function marksOf(program: WatchedProgram, { documents }: EditorWorkspace): Mark[] {
  const { kept, notRun, crash, sources } = program.status!;
  const mark = (
    code: Mark["code"],
    place: SourcePlace,
    message: string,
    source?: string,
  ): Mark => ({
    ...place,
    code,
    message,
    source: source ?? sources[place.file]!,
  });
  const forecasts = documents.flatMap((document) => {
    const { restart, text } = program.forecastFor(document) ?? {};
    if (!restart) return [];
    const message = `Saving will restart the program: ${restart.reason}`;
    return mark("restart", { ...restart, file: document.realPath }, message, text);
  });
  return [
    ...forecasts,
    ...kept.map((each) => mark("kept", each, `Kept: ${each.reason}.`)),
    ...notRun.map((each) => mark("notRun", each, `${each.name} is patched, and has not run yet.`)),
    ...(crash?.at ? [mark("crash", crash.at, `The program ended with ${crash.message}`)] : []),
  ];
}

/** Without its indentation. */
function spanOfLine(text: DocumentText, line: number): { start: number; end: number } {
  const start = text.offsetOfSource({ line, column: 1 });
  const content = text.content.slice(start, text.offsetOfSource({ line: line + 1, column: 1 }));
  const indentation = content.trim() === "" ? 0 : content.length - content.trimStart().length;
  return { start: start + indentation, end: start + content.trimEnd().length };
}

/** For each program that one of these `kept` warnings comes from. */
export function restartActions(
  programs: WatchedProgram[],
  diagnostics: Diagnostic[],
): CodeAction[] {
  return programs.flatMap(({ status }) => {
    const own = diagnostics.filter(
      ({ code, message }) =>
        code === "kept" && status!.kept.some(({ reason }) => String(message).includes(reason)),
    );
    if (own.length === 0) return [];
    const title = "Restart the program";
    const command = { title, command: RESTART_COMMAND, arguments: [status!.pid] };
    return { title, kind: CodeActionKind.QuickFix, diagnostics: own, isPreferred: true, command };
  });
}
