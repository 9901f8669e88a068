import type { Readable } from "node:stream";

/** Calls `receive` with each line of JSON. An error on the stream means that the other end has gone. */
export function onMessage<T>(stream: Readable, receive: (message: T) => void): void {
  let partial = "";
  stream.setEncoding("utf8").on("error", () => {});
  stream.on("data", (text: string) => {
    const lines = text.split("\n");
    lines[0] = partial + lines[0];
    partial = lines.pop()!;
    for (const line of lines) receive(JSON.parse(line) as T);
  });
}

export function encode(message: unknown): string {
  return `${JSON.stringify(message)}\n`;
}
