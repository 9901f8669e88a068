import type { Readable } from "node:stream";

// The agent uses this file too, and its program may mock these.
const { parse, stringify } = JSON;

/** Calls `receive` with each line. An error on the stream means that the other end has gone. */
export function onLine(stream: Readable, receive: (line: string) => void): void {
  let partial = "";
  stream.setEncoding("utf8").on("error", () => {});
  stream.on("data", (text: string) => {
    const lines = text.split("\n");
    lines[0] = partial + lines[0];
    partial = lines.pop()!;
    lines.forEach((line) => receive(line));
  });
}

/** The same for a stream whose every line is JSON. */
export function onMessage<T>(stream: Readable, receive: (message: T) => void): void {
  onLine(stream, (line) => receive(parse(line) as T));
}

export function encode(message: unknown): string {
  return `${stringify(message)}\n`;
}
