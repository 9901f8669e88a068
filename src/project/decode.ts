import { isAscii, isUtf8 } from "node:buffer";
import { applyChange, isEmpty, type KnownChange } from "../syntax/text/change.js";
import { decodeChange } from "./decode-change.js";
import { problemAt, type Problem } from "./problems.js";

export interface Decoded {
  /** Without a byte-order mark. */
  text: string;
  warning?: Problem;
  /** What a watcher keeps, to decode only what the next save changes. */
  bytes?: Buffer;
  /** How the text came from the one before. V8 joins its parts only if it is read. */
  edit?: KnownChange;
}

const UTF8_MARK = Buffer.from("\uFEFF");
const REPLACEMENT = Buffer.from("\uFFFD");

/**
 * Decodes a file as tsc does: UTF-16 where a mark says so, and UTF-8 otherwise. A watcher gives
 * what it read of the file before.
 */
export function decode(file: string, bytes: Buffer, before?: Partial<Decoded>): Decoded {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return { text: bytes.toString("utf16le", 2) };
  if (bytes[0] === 0xfe && bytes[1] === 0xff) {
    const units = Buffer.from(bytes.subarray(2, bytes.length & ~1));
    return { text: units.swap16().toString("utf16le") };
  }
  const body = bytes.subarray(0, 3).equals(UTF8_MARK) ? bytes.subarray(3) : bytes;
  // A change at the very start may make it look like UTF-16.
  const change = before?.bytes && decodeChange(before.bytes, body);
  if (change && isEmpty(change)) return before as Decoded;
  if (change && change.start > 1) {
    const edit = { before: before!.text!, change };
    return { text: applyChange(edit.before, change), bytes: body, edit };
  }
  // Most sources are ASCII, which needs only a copy.
  const isCopy = isAscii(body);
  const text = body.toString(isCopy ? "latin1" : "utf8");
  // Source text begins with ASCII, which UTF-16 spells with a zero byte.
  if (body.length > 1 && (body[0] === 0) !== (body[1] === 0)) {
    const message = "This looks like UTF-16 without a byte-order mark. Save the file as UTF-8.";
    return { text, warning: problemAt("warning", message, { file, text, start: 0 }) };
  }
  if (!isCopy && !isUtf8(body)) return { text, warning: firstBadByte(file, body, text) };
  // Most files are never saved, so none keeps its bytes until it has been.
  return before?.text === undefined ? { text } : { text, bytes: body };
}

function firstBadByte(file: string, bytes: Buffer, text: string): Problem {
  let start = text.indexOf("\uFFFD");
  let offset = Buffer.byteLength(text.slice(0, start));
  // A file may also spell U+FFFD on purpose.
  while (bytes.subarray(offset, offset + REPLACEMENT.length).equals(REPLACEMENT)) {
    const next = text.indexOf("\uFFFD", start + 1);
    offset += Buffer.byteLength(text.slice(start, next));
    start = next;
  }
  const byte = bytes.toString("hex", offset, offset + 1).toUpperCase();
  const message = `Byte 0x${byte} is not UTF-8 and was read as U+FFFD. Save the file as UTF-8.`;
  return problemAt("warning", message, { file, text, start });
}
