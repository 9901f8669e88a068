import { isAscii, isUtf8 } from "node:buffer";
import { problemAt, type Problem } from "./problems.js";

export interface Decoded {
  /** Without a byte-order mark. */
  text: string;
  warning?: Problem;
}

const UTF8_MARK = Buffer.from("\uFEFF");
const REPLACEMENT = Buffer.from("\uFFFD");

/** Decodes a file as tsc does: UTF-16 where a mark says so, and UTF-8 otherwise. */
export function decode(file: string, bytes: Buffer): Decoded {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return { text: bytes.toString("utf16le", 2) };
  if (bytes[0] === 0xfe && bytes[1] === 0xff) {
    const units = Buffer.from(bytes.subarray(2, bytes.length & ~1));
    return { text: units.swap16().toString("utf16le") };
  }
  const body = bytes.subarray(0, 3).equals(UTF8_MARK) ? bytes.subarray(3) : bytes;
  // Most sources are ASCII, which needs only a copy.
  const text = body.toString(isAscii(body) ? "latin1" : "utf8");
  // Source text begins with ASCII, which UTF-16 spells with a zero byte.
  if (body.length > 1 && (body[0] === 0) !== (body[1] === 0)) {
    const message = "This looks like UTF-16 without a byte-order mark. Save the file as UTF-8.";
    return { text, warning: problemAt("warning", message, { file, text, start: 0 }) };
  }
  return isUtf8(body) ? { text } : { text, warning: firstBadByte(file, body, text) };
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
