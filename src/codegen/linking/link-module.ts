// Joins a file's linked statements and its frame into the final code, mappings and list of sites.
//
//   import { src } from "srcd";
//   function f() { return src(); }
//
//   import __srcd from "./a.srcd.js";
//   function f() { return __srcd[0]; }

import { EdgeWriter, encodeEdges } from "../../loctable/functions.js";
import { Cursor, type Extent } from "../../loctable/lines.js";
import { MappingWriter } from "../../loctable/mappings.js";
import type { Site } from "../../loctable/table.js";
import { combine, hash } from "../../syntax/text/hash.js";
import type { Unit } from "../../syntax/units/unit.js";
import type { Need } from "../body.js";
import { keptComments } from "../comments.js";
import { extentOf } from "./extent.js";
import { type ModuleFrame, frameFor, type Lines, linesOf } from "./frame.js";
import { addSites, link, type Linked, linkGap, TOP_LEVEL } from "./link.js";
import type { ModuleNames } from "./module-printer.js";
import type { Settings } from "../settings.js";

/** The long texts are left in pieces, so that each is copied only once, into its file. */
export interface LinkedModule {
  code: string[];
  /**
   * A hash of the code. It combines a hash of each piece, so an edit rehashes only the changed
   * pieces.
   */
  digest: bigint;
  /** What only the map needs. A patch is sent before anything reads that, so it is made on demand. */
  forMap(): { mappings: string[]; functions: string };
  sites: Site[];
  /** The format in which the code loads its table, if it has one. */
  table: "esm" | "cjs" | undefined;
  needsStack: boolean;
  needsMethods: boolean;
  frame: ModuleFrame;
  /** The index in `code` of the frame's head, and of each row's statement or -1. */
  headPiece: number;
  statementPieces: number[];
}

interface Statement extends Extent {
  linked: Linked;
  /** What is kept of the comments after it, each after a line break. */
  comments: string;
  /** The lines of the output on which the frame's text before it, and its own code, start. */
  beforeLine: number | undefined;
  codeLine: number | undefined;
}

export function linkModule(
  root: Unit,
  names: ModuleNames,
  settings: Settings,
  tableSpecifier: string,
): LinkedModule {
  const { statements, sites, needs } = linkStatements(root);
  const needsStack = needs.has("stack");
  const needsMethods = needs.has("methods");
  const hasTable = needsStack || needsMethods || sites.length > 0;
  const frame = frameFor(names, needs, settings, hasTable ? tableSpecifier : undefined);

  const code: string[] = [];
  const digests: bigint[] = [];
  let line = 0;
  const write = (lines: Lines | undefined): void => {
    if (!lines) return;
    code.push(lines.text);
    digests.push(lines.digest);
    line += lines.count;
  };
  const writeComments = (comments: string | undefined): void => {
    if (comments) write(linesOf(`${comments.slice(1)}\n`));
  };

  const top = keptComments(root.children[0]!.chunks[0]!, !settings.dialect.lowersJsx);
  const directives = statements.slice(0, frame.directives).map(({ linked }) => linked.code);
  if (frame.isStrict && !directives.some((each) => /^.use strict.;$/.test(each)))
    top.push('"use strict";');
  write(linesOf([...top, ...directives, ""].join("\n")));
  const headPiece = code.length;
  const statementPieces: number[] = [];
  write(frame.head);
  for (const { statement, before, after } of frame.rows) {
    const source = statements[statement]!;
    const { linked } = source;
    writeComments(statements[statement - 1]?.comments);
    if (before) source.beforeLine = line;
    write(before);
    statementPieces.push(linked.code === "" ? -1 : code.length);
    if (linked.code !== "") {
      source.codeLine = line;
      code.push(linked.code, "\n");
      digests.push((linked.digest ??= hash(linked.code)));
      line += linked.extent.line + 1;
    }
    write(after);
  }
  writeComments(statements.at(-1)?.comments);
  write(frame.tail);
  const table = !hasTable ? undefined : frame.isEsm ? "esm" : "cjs";
  return {
    code,
    digest: combine(digests),
    forMap: () => ({ mappings: mappingsOf(frame, statements), functions: functionsOf(statements) }),
    sites,
    table,
    needsStack,
    needsMethods,
    frame,
    headPiece,
    statementPieces,
  };
}

function linkStatements({ children }: Unit): {
  statements: Statement[];
  sites: Site[];
  needs: Set<Need>;
} {
  const statements: Statement[] = [];
  const sites: Site[] = [];
  const needs = new Set<Need>();
  const cursor = new Cursor().skip(extentOf(children[0]!));
  let ordinal = 0;
  for (let index = 1; index < children.length; index += 2) {
    const unit = children[index]!;
    const gap = children[index + 1]!;
    const { line, column } = cursor;
    const linked = link(unit, column, sites.length, ordinal, TOP_LEVEL);
    const comments = linkGap(gap).code;
    statements.push({ linked, comments, line, column, beforeLine: undefined, codeLine: undefined });
    addSites(linked, line, sites);
    for (const need of linked.needs) {
      if (need === "ordinal") ordinal++;
      else needs.add(need);
    }
    cursor.skip(extentOf(unit)).skip(extentOf(gap));
  }
  return { statements, sites, needs };
}

function mappingsOf({ rows }: ModuleFrame, statements: Statement[]): string[] {
  const writer = new MappingWriter({ isWholeFile: true });
  for (const { statement } of rows) {
    const { linked, line, column, beforeLine, codeLine } = statements[statement]!;
    if (beforeLine !== undefined) writer.add(beforeLine, 0, line, column);
    if (codeLine !== undefined && linked.mappings)
      writer.append(linked.mappings, codeLine, 0, line);
  }
  return writer.pieces();
}

function functionsOf(statements: Statement[]): string {
  const edges = new EdgeWriter();
  for (const { linked, line } of statements)
    if (linked.functions) edges.append(linked.functions, line);
  return encodeEdges(edges.finish());
}
