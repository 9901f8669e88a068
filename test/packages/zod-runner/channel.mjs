import { EventEmitter } from "node:events";
import { createInterface } from "node:readline";
import { deserialize, serialize } from "node:v8";

const PREFIX = "message ";

/** Messages over standard input and output, which srcd leaves to the program that it runs. */
export function channel(input, output) {
  const events = new EventEmitter();
  createInterface({ input }).on("line", (line) => {
    if (!line.startsWith(PREFIX)) return;
    events.emit("message", deserialize(Buffer.from(line.slice(PREFIX.length), "base64")));
  });
  const send = (message) =>
    void output.write(`\n${PREFIX}${serialize(message).toString("base64")}\n`);
  return { events, send };
}
