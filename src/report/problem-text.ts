import type { TypeProblem } from "../check/events.js";
import type { FilePosition } from "../compiler/results.js";
import { blankLike, printable, type Paint } from "./terminal.js";

const place = ({ file, line, column }: FilePosition): string =>
  `${printable(file)}:${line}:${column}`;

/** A problem for people: where and what, the physical position if it differs, and the line. */
export function formatProblem(problem: TypeProblem, paint: Paint): string {
  const { severity, message, generated, excerpt, code, details = [] } = problem;
  const colour = severity === "error" ? "red" : "yellow";
  const label = code === undefined ? "" : ` ${paint("dim", `(TS${code})`)}`;
  const lines = [
    `${paint("bold", place(problem))}: ${paint(colour, severity)}: ${printable(message)}${label}`,
    ...details.map(printable),
  ];
  if (generated) lines.push(`  generated at ${place(generated)}`);
  if (excerpt && excerpt.text.trim() !== "") {
    const { text, start, end } = excerpt;
    const number = String((generated ?? problem).line);
    const indent = blankLike(printable(text.slice(0, start)));
    const width = Math.max(1, blankLike(printable(text.slice(start, end))).length);
    lines.push(
      `${paint("dim", `  ${number} |`)} ${printable(text)}`,
      `${paint("dim", `  ${blankLike(number)} |`)} ${indent}${paint(colour, "^".repeat(width))}`,
    );
  }
  return lines.join("\n");
}
