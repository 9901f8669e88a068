// The runtime as text, for a table to carry. It is the built code of src/runtime, so the tables
// and the `srcd` package cannot disagree.
import tokenize from "js-tokens";
import * as address from "../runtime/address.js";
import * as capture from "../runtime/capture.js";
import * as frames from "../runtime/frames.js";
import { announceHome, knownHomes, resolveSource } from "../runtime/homes.js";
import { createLocation } from "../runtime/location.js";
import * as methods from "../runtime/methods.js";
import * as node from "../runtime/node.js";
import * as scripts from "../runtime/scripts.js";
import * as segments from "../runtime/segments.js";
import * as stack from "../runtime/stack.js";
import * as stamp from "../runtime/stamp.js";
import * as uncompiled from "../runtime/uncompiled.js";

/** Each part is a run of function declarations. `stack` needs the first two. */
const PARTS = {
  location: [{ createLocation }],
  homes: [{ knownHomes, announceHome }],
  methods: [methods],
  stack: [
    { resolveSource },
    address,
    capture,
    frames,
    node,
    scripts,
    segments,
    stack,
    stamp,
    uncompiled,
  ],
};

const texts = new Map<string, string>();

export function runtimeText(part: keyof typeof PARTS): string {
  if (!texts.has(part)) {
    const functions = PARTS[part].flatMap((module) => Object.values(module));
    texts.set(part, withoutComments(`${functions.join("\n")}\n`));
  }
  return texts.get(part)!;
}

function withoutComments(code: string): string {
  const kept = [...tokenize(code)].filter(({ type }) => !type.endsWith("Comment"));
  return kept
    .map(({ value }) => value)
    .join("")
    .replace(/\s+$/gm, "")
    .concat("\n");
}
