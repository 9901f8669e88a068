// TypeScript first reads a top-level `await` as a name where it could be one, as in `await (x)`,
// and then parses that statement again. The second parse can lose an error before the statement,
// reword those after it, and leave the file's last statements in the tree twice.
import type TS from "typescript";
import { type Dialect, isSecondParse } from "./dialect.js";
import { parse, type Parsed, type ParseProblem } from "./parse.js";
import { ts } from "./typescript.js";

/** `parse`, with nothing lost and nothing doubled. */
export function parseMended(text: string, dialect: Dialect): Parsed {
  const { file, problem } = parse(text, dialect);
  const statements = file.statements as unknown as TS.Statement[];
  if (!statements.some(isSecondParse)) return { file, problem };
  const doubled = statements.findIndex(({ pos }, i) => i > 0 && pos < statements[i - 1]!.end);
  if (doubled >= 0) statements.length = doubled;

  const faulty = statements.find(
    (each, i) => !isSecondParse(each) && isSecondParse(statements[i + 1]) && hasError(each),
  );
  // The parser skips what cannot start a statement.
  const from = statements[0]!.pos > 0 ? 0 : faulty?.pos;
  const lost = from === undefined ? undefined : firstParseProblem(text, dialect, from);
  return { file, problem: lost && (!problem || lost.start <= problem.start) ? lost : problem };
}

function hasError(root: TS.Node): boolean {
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    const { flags, isUnterminated } = node as TS.LiteralLikeNode;
    if (flags & ts.NodeFlags.ThisNodeHasError || isUnterminated) return true;
    ts.forEachChild(node, (child) => void pending.push(child));
  }
  return false;
}

/** Parses the text as a script, since TypeScript never parses a script's statements twice. */
function firstParseProblem(
  text: string,
  { scriptKind }: Dialect,
  from: number,
): ParseProblem | undefined {
  const options = { languageVersion: ts.ScriptTarget.ESNext, setExternalModuleIndicator() {} };
  const file: TS.SourceFile & { parseDiagnostics?: TS.DiagnosticWithLocation[] } =
    ts.createSourceFile("unit", text, options, false, scriptKind);
  const found = file.parseDiagnostics!.find(({ start }) => start >= from);
  if (!found) return undefined;
  const { start, length, code, messageText } = found;
  return {
    start,
    end: start + length,
    code,
    message: ts.flattenDiagnosticMessageText(messageText, " "),
  };
}
