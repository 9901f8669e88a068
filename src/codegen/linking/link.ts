// Joins a body with its children's code, and works out every position in it. The result is cached
// on the unit, so after an edit only the units on the path to it are linked again.
// With marks shown as ‹…›, in a file that has four sites above this unit:
//
//   function f(a) { return [‹site 0›, ‹child 0›]; }
//
//   function f(a) { return [__srcd[4], () => a]; }
import { EdgeWriter, type FunctionEdges } from "../../loctable/functions.js";
import { Cursor, type Extent, nextLineStart } from "../../loctable/lines.js";
import { type Mappings, MappingWriter } from "../../loctable/mappings.js";
import { type Site, TABLE } from "../../loctable/table.js";
import { MODULE_NAME, qualify } from "../../syntax/parsing/names.js";
import { firstIndex } from "../../syntax/text/search.js";
import { GAP, type Unit } from "../../syntax/units/unit.js";
import { Mark, MARK_BITS, MARK_MASK, type Need } from "../body.js";
import { keptComments } from "../comments.js";
import { OwnLines } from "./own-lines.js";

/** The function around some code. */
interface Enclosing {
  fnName: string;
  /** The nearest function that has a name of its own. */
  named: string | undefined;
  /** The function's first line, relative to the unit being linked. Undefined for top-level code. */
  line: number | undefined;
}

export const TOP_LEVEL: Enclosing = { fnName: MODULE_NAME, named: undefined, line: undefined };

/** A unit's output. Lines count from the unit's first, in the source and in the code. */
export interface Linked {
  code: string;
  /** A hash of the code, once it has been needed. */
  digest: bigint | undefined;
  extent: Extent;
  mappings: Mappings | undefined;
  functions: FunctionEdges | undefined;
  sites: Site[];
  needs: Need[];
  /** The inputs that this result is valid for. They exclude the line, so a move relinks nothing. */
  column: number;
  firstSite: number;
  ordinal: number;
  enclosing: Enclosing;
}

declare module "../../syntax/units/unit.js" {
  interface Derived {
    /** Cached. It must be cleared when anything inside the unit changes. */
    linked: Linked;
  }
}

const NONE: never[] = [];

const NOTHING: Linked = {
  code: "",
  digest: undefined,
  extent: { line: 0, column: 0 },
  mappings: undefined,
  functions: undefined,
  sites: NONE,
  needs: NONE,
  column: 0,
  firstSite: 0,
  ordinal: 0,
  enclosing: TOP_LEVEL,
};

function enter(name: string | undefined, outer: Enclosing, line: number): Enclosing {
  return { fnName: qualify(name, outer.named), named: name ?? outer.named, line };
}

export function linkGap(gap: Unit): Linked {
  if (gap.linked) return gap.linked;
  const code = keptComments(gap.chunks[0]!)
    .map((comment) => `\n${comment}`)
    .join("");
  return (gap.linked =
    code === "" ? NOTHING : { ...NOTHING, code, extent: new Cursor().pass(code) });
}

/** `outer.line` counts from the unit's first line. */
export function link(
  unit: Unit,
  column: number,
  firstSite: number,
  ordinal: number,
  outer: Enclosing,
): Linked {
  const { form } = unit.shape;
  const isPart = form === "statement" || form === "body";
  const cached = unit.linked;
  if (
    cached?.column === column &&
    (cached.firstSite === firstSite || cached.sites.length === 0) &&
    (cached.ordinal === ordinal || !cached.needs.includes("ordinal")) &&
    cached.enclosing.fnName === (isPart ? outer.fnName : qualify(unit.name, outer.named)) &&
    (!isPart || cached.enclosing.line === outer.line)
  ) {
    return cached;
  }
  const enclosing = isPart ? outer : enter(unit.name, outer, 0);
  const lines = new OwnLines(unit, column);
  const edges = new EdgeWriter();
  if (!isPart) edges.add(0, column, enclosing.fnName);
  const { children, sites, indexes } = place(unit, lines, edges, firstSite, enclosing);
  if (!isPart) edges.add(lines.end.line, lines.end.column, undefined);
  const { code, extent, mappings } = join(unit, lines, children, indexes, ordinal);
  const functions = edges.finish();
  const needs = needsOf(unit, children);
  return (unit.linked = {
    code,
    digest: undefined,
    extent,
    mappings,
    functions,
    sites,
    needs,
    column,
    firstSite,
    ordinal,
    enclosing,
  });
}

function needsOf(unit: Unit, children: Linked[]): Need[] {
  const { body, imports } = unit;
  const own = body!.needs.length === 0 ? imports! : [...body!.needs, ...imports!];
  if (children.every(({ needs }) => needs.length === 0)) return own;
  const all = new Set(own);
  for (const { needs } of children) for (const need of needs) all.add(need);
  return [...all];
}

/** A site, or an edge of a region, in a unit's own text. */
interface Point {
  chunk: number;
  offset: number;
  kind: "close" | "open" | "site";
  index: number;
}

function pointsOf({ body, facts }: Unit, { chunkEnds }: OwnLines): Point[] {
  const points: Point[] = [];
  facts!.regions.forEach(({ end, endChild }, index) =>
    points.push({ chunk: endChild, offset: end, kind: "close", index }),
  );
  facts!.regions.forEach(({ start, firstChild }, index) =>
    points.push({ chunk: firstChild, offset: start, kind: "open", index }),
  );
  body!.sites.forEach((offset, index) => {
    const chunk = firstIndex(chunkEnds.length - 1, (each) => chunkEnds[each]! > offset);
    points.push({ chunk, offset, kind: "site", index });
  });
  return points.sort((a, b) => a.chunk - b.chunk || a.offset - b.offset);
}

/**
 * Goes through a unit in source order: numbers its sites, names its functions, links its children.
 */
function place(
  unit: Unit,
  lines: OwnLines,
  edges: EdgeWriter,
  firstSite: number,
  enclosing: Enclosing,
): { children: Linked[]; sites: Site[]; indexes: number[] } {
  const children: Linked[] = [];
  const sites: Site[] = [];
  /** The table index of each of the body's sites. */
  const indexes: number[] = [];
  const open = [enclosing];
  const points = pointsOf(unit, lines);
  for (let chunk = 0, next = 0; chunk < unit.chunks.length; chunk++) {
    for (let point; (point = points[next])?.chunk === chunk; next++) {
      const { line, column } = lines.at(chunk, point!.offset);
      const around = open.at(-1)!;
      if (point!.kind === "site") {
        const lineInFunction = around.line === undefined ? undefined : line - around.line;
        indexes[point!.index] = firstSite + sites.length;
        sites.push({ line, column, fnName: around.fnName, lineInFunction });
      } else if (point!.kind === "open") {
        open.push(enter(unit.facts!.regions[point!.index]!.name, around, line));
        edges.add(line, column, open.at(-1)!.fnName);
      } else {
        open.pop();
        edges.add(line, column, undefined);
      }
    }
    const child = unit.children[chunk];
    if (!child) break;
    if (child.shape === GAP) {
      children.push(linkGap(child));
      continue;
    }
    const { line, column } = lines.children[chunk]!;
    const around = open.at(-1)!;
    const outer = child.shape.form === "body" ? { ...around, line: around.line! - line } : around;
    const linked = link(child, column, firstSite + sites.length, 0, outer);
    children.push(linked);
    addSites(linked, line, sites);
    if (linked.functions) edges.append(linked.functions, line);
  }
  return { children, sites: sites.length === 0 ? NONE : sites, indexes };
}

/** Adds the sites of a child that starts on `line`. */
export function addSites(child: Linked, line: number, sites: Site[]): void {
  for (const site of child.sites) sites.push({ ...site, line: site.line + line });
}

/** Goes through a body in the order of its code, filling its holes and mapping its tokens. */
function join(
  unit: Unit,
  lines: OwnLines,
  children: Linked[],
  indexes: number[],
  ordinal: number,
): Pick<Linked, "code" | "extent" | "mappings"> {
  const { code, marks } = unit.body!;
  const writer = new MappingWriter({ isWholeFile: false });
  const parts: string[] = [];
  let copied = 0;
  let line = 0;
  /** The column of an offset in `code` on the current line is that offset plus this. */
  let shift = 0;
  let nextLine = nextLineStart(code, 0);
  for (let i = 0; ; i += 2) {
    const offset = marks[i] ?? code.length;
    for (; nextLine <= offset; nextLine = nextLineStart(code, nextLine)) {
      line++;
      shift = -nextLine;
    }
    if (i === marks.length) break;
    const mark = marks[i + 1]! & MARK_MASK;
    const argument = marks[i + 1]! >> MARK_BITS;
    if (mark === Mark.Source) {
      lines.seek(argument);
      writer.add(line, offset + shift, lines.line, lines.column);
      continue;
    }
    parts.push(code.slice(copied, offset));
    copied = offset;
    if (mark === Mark.Child) {
      const { code, extent, mappings } = children[argument]!;
      if (mappings) writer.append(mappings, line, offset + shift, lines.children[argument]!.line);
      parts.push(code);
      line += extent.line;
      shift = extent.line === 0 ? shift + extent.column : extent.column - offset;
    } else {
      const text = mark === Mark.Site ? `${TABLE}[${indexes[argument]}]` : String(ordinal);
      parts.push(text);
      shift += text.length;
    }
  }
  parts.push(code.slice(copied));
  return {
    code: parts.join(""),
    extent: { line, column: code.length + shift },
    mappings: writer.finish(),
  };
}
