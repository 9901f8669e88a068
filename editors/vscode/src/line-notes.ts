// VS Code shows a diagnostic's text only on hover, and a hint as three dots. What the running program
// says is therefore also written after the end of its line.
import { type Diagnostic, type Disposable, languages, Range, ThemeColor, window } from "vscode";

/** By a diagnostic's code. */
const COLOURS: Record<string, string> = {
  crash: "editorError.foreground",
  restart: "editorInfo.foreground",
  kept: "editorWarning.foreground",
  notRun: "editorCodeLens.foreground",
};

export function showLineNotes(): Disposable[] {
  const type = window.createTextEditorDecorationType({
    after: { margin: "0 0 0 2em", fontStyle: "italic" },
  });
  const codes = Object.keys(COLOURS);
  const rank = ({ code }: Diagnostic): number => codes.indexOf(String(code));
  const update = (): void => {
    for (const editor of window.visibleTextEditors) {
      const diagnostics = languages
        .getDiagnostics(editor.document.uri)
        .filter((each) => each.source === "srcd" && rank(each) >= 0)
        .sort((a, b) => rank(b) - rank(a));
      // A line has room for one, and the last for each line is the most important.
      const byLine = new Map(diagnostics.map((each) => [each.range.start.line, each]));
      const notes = [...byLine.values()].map(({ range, code, message }) => ({
        range: new Range(range.end, range.end),
        renderOptions: {
          after: {
            contentText: code === "notRun" ? "patched, not run yet" : message.replace(/\s+/g, " "),
            color: new ThemeColor(COLOURS[String(code)]!),
          },
        },
      }));
      editor.setDecorations(type, notes);
    }
  };
  return [
    type,
    languages.onDidChangeDiagnostics(update),
    window.onDidChangeVisibleTextEditors(update),
  ];
}
