import {
  type DocumentSymbol,
  type Hover,
  type InlayHint,
  type Position,
  type Range,
  SymbolKind,
  type SymbolInformation,
} from "vscode-languageserver";
import type { FunctionUnit } from "../compiler/results.js";
import { TABLE } from "../loctable/table.js";
import type { Document } from "./document.js";
import { OutputLayout, type PlacedFunction, type PlacedSite, type LineSpan } from "./layout.js";

/** A hover shows this many lines of code, and of sites. `srcd/output` has them all. */
const HOVER_LINES = 40;
/** How far into a function its name is looked for: past its decorators, but not through its body. */
const HEAD_LENGTH = 400;

export function inlayHints(document: Document, range: Range): InlayHint[] {
  const { text } = document;
  const [from, to] = [text.offsetAt(range.start), text.offsetAt(range.end)];
  return new OutputLayout(document)
    .sites()
    .filter(({ start }) => from <= start && start <= to)
    .map(({ start, label, location }) => ({
      position: text.positionAt(start),
      label,
      tooltip: `in ${location.fnName}`,
      paddingRight: true,
    }));
}

/** Only on a function's head or on a site: everywhere else the hover is TypeScript's. */
export function hover(document: Document, position: Position, isMarkdown: boolean): Hover | null {
  const { text } = document;
  const layout = new OutputLayout(document);
  const offset = text.offsetAt(position);
  const holds = ({ start, end }: LineSpan): boolean => start <= offset && offset <= end;
  const isHeadHere = (each: PlacedFunction): boolean =>
    text.positionAt(each.start).line <= position.line &&
    position.line <= text.positionAt(nameOf(each, text.content).start).line;

  const sites = layout.sites();
  const functions = flatten(layout.functions());
  const innermost = functions.findLast(holds);
  // An arrow starts after the name that it is bound to.
  const next = functions.find((each) => each.start > offset && isHeadHere(each));
  const isOnInnermost = innermost && (sites.some(holds) || isHeadHere(innermost));
  const found = isOnInnermost ? innermost : next;
  if (!found?.isIntact) return null;

  const { name, hash, code } = found.unit;
  const { line, column } = text.sourceAt(found.start);
  const row = sites.filter(({ index }) => found.unit.sites.includes(index)).map(describeSite);
  const blocks = [
    { language: "text", lines: [`${name} at ${line}:${column}, hash ${hash}`] },
    { language: "js", lines: code.split("\n") },
    { language: "text", lines: row.length > 0 ? row : ["no sites"] },
  ].map(({ language, lines }) => (isMarkdown ? fenced(language, cut(lines)) : cut(lines)));
  return { contents: { kind: isMarkdown ? "markdown" : "plaintext", value: blocks.join("\n\n") } };
}

function describeSite({ index, label, location }: PlacedSite): string {
  const { fnName, lineInFunction } = location;
  return `${TABLE}[${index}] = ${label} (${fnName}, line +${lineInFunction})`;
}

function cut(lines: string[]): string {
  const more = lines.length - HOVER_LINES;
  return (more > 0 ? [...lines.slice(0, HOVER_LINES), `… ${more} more`] : lines).join("\n");
}

/** The fence is longer than any run of backticks in the text, which therefore stays text. */
function fenced(language: string, text: string): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = "`".repeat(longest + 1);
  return `${fence}${language}\n${text}\n${fence}`;
}

export function symbolTree(document: Document): DocumentSymbol[] {
  const { text } = document;
  const symbolOf = (each: PlacedFunction): DocumentSymbol => ({
    name: each.unit.name.trim() || JSON.stringify(each.unit.name),
    kind: kindOf(each.unit),
    range: text.rangeOf(each),
    selectionRange: text.rangeOf(nameOf(each, text.content)),
    children: each.children.map(symbolOf),
  });
  return new OutputLayout(document).functions().map(symbolOf);
}

/** For editors that take no tree. */
export function symbolList(document: Document): SymbolInformation[] {
  const { uri } = document;
  return flatten(symbolTree(document)).map(({ name, kind, range }) => ({
    name,
    kind,
    location: { uri, range },
  }));
}

function kindOf({ kind, name }: FunctionUnit): SymbolKind {
  if (kind === "field") return SymbolKind.Field;
  if (name.endsWith(".constructor")) return SymbolKind.Constructor;
  return kind === "method" || kind === "member" ? SymbolKind.Method : SymbolKind.Function;
}

/** An empty span at its start, where its own text does not name it. */
function nameOf({ start, end, unit }: PlacedFunction, content: string): LineSpan {
  const name = unit.name.slice(unit.name.lastIndexOf(".") + 1);
  if (unit.kind !== "arrow" && unit.kind !== "body") {
    const text = content.slice(start, Math.min(end, start + HEAD_LENGTH));
    const head = unit.kind === "expression" ? text.split("(", 1)[0]! : text;
    for (const { 0: word, index } of head.matchAll(/[\p{ID_Continue}$#]+/gu)) {
      if (word === name) return { start: start + index, end: start + index + name.length };
    }
  }
  return { start, end: start };
}

function flatten<T extends { children?: T[] }>(tree: T[]): T[] {
  return tree.flatMap((node) => [node, ...flatten(node.children ?? [])]);
}
