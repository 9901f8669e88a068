// How paths appear in a log. Text from the log is Latin-1, one character a byte.
import { posix } from "node:path";
import { pathToFileURL } from "node:url";
import { printable } from "../project/printable.js";

export const toBytes = (text: string): string => Buffer.from(text).toString("latin1");

/** A source's name must not end a line or a JSON string. */
export const plainName = (path: string): string => printable(path).replaceAll('"', "\\u0022");

/** The ways to write a relative path: as it is, in a URL, on Windows, and on Windows inside JSON. */
export const SPELLINGS: ((path: string) => string)[] = [
  plainName,
  (path) => posix.relative(pathToFileURL("/_").pathname, pathToFileURL(`/_/${path}`).pathname),
  (path) => plainName(path).replaceAll("/", "\\"),
  (path) => plainName(path).replaceAll("/", "\\\\"),
];

/** An escaped line break and a colour end in a letter, which is no part of the name after them. */
// oxlint-disable-next-line no-control-regex
const ESCAPE = /(?:\\[nrt]|(?:\x1b|\\u001b)\[[\d;]*m)$/;
/** A colour given as three numbers, inside JSON. */
const LONGEST_ESCAPE = 32;

function startsAt(text: string, start: number, inside: RegExp): boolean {
  const lead = text.slice(Math.max(start - LONGEST_ESCAPE, 0), start);
  return !inside.test(lead.slice(-1)) || ESCAPE.test(lead);
}

/** Whether `text` ends with a path whose last whole names are `tail`. */
export function endsWithPath(text: string, tail: string): boolean {
  return text.endsWith(tail) && startsAt(text, text.length - tail.length, /[\w@.%+\x80-\xff-]/);
}

/** The name of the return address that `text` ends with. */
export function lastAddressName(text: string): string {
  let start = text.length;
  while (!startsAt(text, start, /[\w@./%+-]/)) start--;
  return text.slice(start);
}

/** The folders of the path that `text` ends with, from the last space in it. */
export function lastFolders(text: string): string[] {
  const path = /(?<![^\s"'(=])[^\s"'(=]*$/.exec(text)![0];
  return path.split(/[/\\]+/).slice(0, -1);
}
