import { posix } from "node:path";
import { pathToFileURL } from "node:url";
import { addressName } from "../runtime/address.js";
import { frameLocator, type Locate } from "../runtime/frames.js";
import type { BuiltMap } from "./built-maps.js";
import type { FoundPosition, Rewrite } from "./position-filter.js";
import { printable } from "./terminal.js";

/** Writes a relative path as some kind of log does. */
type Spelling = (path: string) => string;

/** A source's name must not end a line or a JSON string in the log. */
const plain: Spelling = (path) => printable(path).replaceAll('"', "\\u0022");

const SPELLINGS: Spelling[] = [
  plain,
  (path) => posix.relative(pathToFileURL("/_").pathname, pathToFileURL(`/_/${path}`).pathname),
  addressName,
  // Windows, and Windows inside JSON.
  (path) => plain(path).replaceAll("/", "\\"),
  (path) => plain(path).replaceAll("/", "\\\\"),
];

/** What may not come just before a name. An escaped line break or a colour may. */
const INSIDE_NAME = /[\w@.%+\x80-\xff-]$/;
// oxlint-disable-next-line no-control-regex
const ESCAPE = /(?:\\[nrt]|(?:\x1b|\\u001b)\[[\d;]*m)$/;
/** The path, or the address, that some text ends with, if it has no space in it. */
const LAST_WORD = /(?<![^\s"'(=])[^\s"'(=]*$/;

interface Candidate extends BuiltMap {
  /** The end of the compiled file's path on any machine. */
  tail: string;
  /** `tail` in each of `SPELLINGS`, as bytes. */
  spelled: string[];
  locate?: Locate;
}

/** Turns positions into source positions with a set of maps, and reports those that it must not. */
export class PositionResolver {
  /** By `lastLetters` of a spelling. */
  readonly #candidates = new Map<string, Set<Candidate>>();
  readonly #report: (message: string) => void;

  constructor(maps: BuiltMap[], report: (message: string) => void) {
    this.#report = report;
    for (const built of maps) {
      const tail = built.map.x_srcd.output.replace(/^(?:\.\.\/)+/, "");
      const candidate = { ...built, tail, spelled: SPELLINGS.map((spell) => toBytes(spell(tail))) };
      for (const key of candidate.spelled.map(lastLetters)) {
        this.#candidates.set(key, (this.#candidates.get(key) ?? new Set()).add(candidate));
      }
    }
  }

  resolve(position: FoundPosition): Rewrite | undefined {
    const { before, id } = position;
    const named = [...(this.#candidates.get(lastLetters(before)) ?? [])].filter(
      (candidate) => spellingIn(before, candidate) >= 0,
    );
    const matches =
      id === undefined ? likeliest(before, named) : named.filter(({ map }) => map.x_srcd.id === id);
    const rewrites = matches.map((candidate) => rewriteOf(position, candidate));
    const leave = (why: string): undefined => {
      const name = named[0]?.tail ?? fromBytes(LAST_WORD.exec(before)![0]);
      this.#report(`${name}${id === undefined ? "" : `#${id}`} is left as it is: ${why}.`);
    };
    if (new Set(rewrites.map((each) => each?.text)).size > 1) {
      return leave(`${matches.length} maps fit it, and they disagree`);
    }
    if (id === undefined || rewrites[0]) return rewrites[0];
    if (matches.length > 0) return leave("the map has no source for that line");
    if (named.length === 0) return leave("there is no map for that file");
    return leave(
      `it is from different code than the map, which is for #${named[0]!.map.x_srcd.id}`,
    );
  }
}

const toBytes = (text: string): string => Buffer.from(text).toString("latin1");

const fromBytes = (bytes: string): string => Buffer.from(bytes, "latin1").toString();

/** Enough of a name to narrow the search, and no more than the shortest has: `a.js`. */
const lastLetters = (text: string): string => text.slice(-"a.js".length);

/** The index of the spelling in which `before` ends with the candidate's name, or -1. */
function spellingIn(before: string, { spelled }: Candidate): number {
  return spelled.findIndex((name) => {
    if (!before.endsWith(name)) return false;
    const lead = before.slice(0, -name.length).slice(-LONGEST_ESCAPE);
    return !INSIDE_NAME.test(lead) || ESCAPE.test(lead);
  });
}

/** A colour given as three numbers, inside JSON. */
const LONGEST_ESCAPE = 32;

/**
 * A stack frame has no id, and many packages have a `dist/index.js`. So a frame in node_modules
 * must name the map's package, and among the rest the most alike path on this machine wins.
 */
function likeliest(before: string, named: Candidate[]): Candidate[] {
  const scores = named.map((candidate) => {
    const name = candidate.spelled[spellingIn(before, candidate)]!;
    const folders = LAST_WORD.exec(before.slice(0, -name.length))![0]
      .split(/[/\\]+/)
      .slice(0, -1);
    const installed = folders.lastIndexOf("node_modules");
    const path = toBytes(candidate.path).split("/");
    const depth = candidate.tail.split("/").length;
    let alike = 0;
    while (alike < folders.length && folders.at(-1 - alike) === path.at(-1 - depth - alike))
      alike++;
    const isOwn = folders.slice(installed + 1).join("/") === candidate.map.x_srcd.module;
    return installed < 0 || isOwn ? depth + alike : 0;
  });
  const best = Math.max(1, ...scores);
  return named.filter((_, index) => scores[index] === best);
}

/** Only the part of the path that is inside the package is replaced, so the rest is as it was. */
function rewriteOf(position: FoundPosition, candidate: Candidate): Rewrite | undefined {
  const { before, line, column, id } = position;
  const { map, tail, spelled } = candidate;
  const found = (candidate.locate ??= frameLocator(map))(line, column);
  if (!found) return undefined;
  const spelling = spellingIn(before, candidate);
  const { output, root = "." } = map.x_srcd;
  // An address starts at the package's folder, and so does the answer, even if `outDir` is outside.
  const [length, file] =
    id === undefined
      ? [0, SPELLINGS[spelling]!(posix.join(posix.dirname(tail), root, found.file))]
      : [output.length - tail.length, plain(found.file)];
  return {
    length: Math.min(length + spelled[spelling]!.length, before.length),
    text: toBytes(`${file}:${found.line}:${found.column}`),
  };
}
