// Reads a generated file's `#line` directives and input source map.

import { posix } from "node:path";
import { Cursor } from "../loctable/lines.js";
import {
  besideFile,
  decodeUrl,
  type Directive,
  DIRECTIVE_FORMS,
  directiveOrigins,
  isAbsolute,
  mapOrigins,
  type OriginOf,
  parseDirective,
} from "../loctable/origins.js";
import { LINE_DIRECTIVE, type Range } from "../syntax/parsing/directives.js";
import type { SyntaxProblem } from "../syntax/parsing/parse.js";
import { commentsIn } from "../syntax/text/trivia.js";

/** Where a generated file came from, according to its own comments. */
export interface Provenance {
  originOf: OriginOf | undefined;
  /** The input map, if it is a file. */
  mapFile: string | undefined;
  warnings: SyntaxProblem[];
}

export const NO_PROVENANCE: Provenance = { originOf: undefined, mapFile: undefined, warnings: [] };

/** A text without a match has no provenance. */
export const PROVENANCE_HINT: RegExp = /#line|sourceMappingURL=/;

const MAP_COMMENT = /^\/[/*][#@] ?sourceMappingURL=(\S+?)\s*(?:\*\/)?$/;

export interface ProvenanceSource {
  file: string;
  text: string;
  /**
   * Its runs of trivia, in order. Those without a `#line` comment may be left out, except the last.
   */
  gaps: Range[];
  /** Another file's text, or `""`. */
  read(file: string): string;
  /** The absolute path of the project's root, against which a map's absolute sources are read. */
  root: string | undefined;
}

export function provenanceOf(source: ProvenanceSource): Provenance {
  const { file, text, gaps } = source;
  const provenance: Provenance = { originOf: undefined, mapFile: undefined, warnings: [] };
  const directives: (Directive & { at: number })[] = [];
  const cursor = new Cursor();
  let passed = 0;
  for (const gap of gaps) {
    for (const comment of commentsIn(text.slice(gap.start, gap.end))) {
      const start = gap.start + comment.start;
      const warn = (message: string): void =>
        void provenance.warnings.push({ start, end: start + comment.text.length, message });
      const url = gap.end === text.length ? MAP_COMMENT.exec(comment.text)?.[1] : undefined;
      if (url !== undefined) readMap(url, source, provenance, warn);
      if (comment.text.search(LINE_DIRECTIVE) !== 0) continue;
      const directive = parseDirective(comment.text);
      cursor.pass(text.slice(passed, (passed = start)));
      if (directive) directives.push({ ...directive, at: cursor.line });
      else warn(`This #line directive is ignored. Write ${DIRECTIVE_FORMS}.`);
    }
  }
  if (directives.length > 0) {
    provenance.originOf = directiveOrigins(directives, posix.basename(file), provenance.originOf);
  }
  const { originOf } = provenance;
  if (originOf) {
    provenance.originOf = (position) => {
      const origin = originOf(position);
      return origin && isAbsolute(origin.file)
        ? { ...origin, file: relativeTo(source, origin.file) }
        : origin;
    };
  }
  return provenance;
}

/** A location is never absolute, whatever a generator wrote. */
function relativeTo({ file, root }: ProvenanceSource, absolute: string): string {
  const path = absolute.replace(/^file:\/*(?=\/)/, "");
  // One letter before the colon is a drive.
  const isUrl = /^[a-z][a-z\d+.-]+:/i.test(path);
  if (isUrl || root === undefined) return path.replace(/^(?:[^/]*:)?\/*/, "");
  return posix.relative(posix.dirname(rooted(`${root}/${file}`)), rooted(path));
}

/** Tools disagree on the case of a drive's letter. */
function rooted(path: string): string {
  return posix.join("/", path).replace(/^\/[a-z]:/, (drive) => drive.toUpperCase());
}

function readMap(
  url: string,
  source: ProvenanceSource,
  into: Provenance,
  warn: (message: string) => void,
): void {
  const [, isBase64, data] = /^data:[^,]*?(;base64)?,(.*)$/.exec(url) ?? [];
  let json: string;
  let folder = ".";
  if (data !== undefined) {
    json = isBase64 ? Buffer.from(data, "base64").toString() : decodeUrl(data);
  } else {
    if (isAbsolute(url)) {
      return warn("This source map is ignored: only a relative path or a data: URL is read.");
    }
    // A query is no part of a file's name, unless the generator forgot to escape that name.
    const names = [url.replace(/[?#].*/, ""), url].map((each) =>
      decodeUrl(each.replaceAll("\\", "/")),
    );
    const name =
      names.find((each) => source.read(besideFile(source.file, each)) !== "") ?? names[0]!;
    folder = posix.dirname(name);
    into.mapFile = besideFile(source.file, name);
    json = source.read(into.mapFile);
    if (json === "") {
      return warn(`The source map ${into.mapFile} is missing, so positions are this file's own.`);
    }
  }
  try {
    into.originOf = mapOrigins(json, folder);
  } catch (error) {
    warn(
      `This source map cannot be read, so positions are this file's own: ${(error as Error).message}`,
    );
  }
}
