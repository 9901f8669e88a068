// The requests that srcd adds to the protocol. docs/editors.md is their contract.
import type { Position } from "vscode-languageserver";
import type { Output } from "../compiler/results.js";
import type { SourceLocation } from "../runtime/location.js";
import type { Document } from "./document.js";
import { OutputLayout } from "./layout.js";
import { DocumentText } from "./text.js";

export function output({ owned, isCurrent }: Document): (Output & { stale: boolean }) | null {
  const files = owned?.compiler.output(owned.file);
  return files ? { ...files, stale: !isCurrent } : null;
}

export function locations(
  document: Document,
): { position: Position; location: SourceLocation }[] | null {
  if (!document.isCurrent) return null;
  return new OutputLayout(document)
    .sites()
    .map(({ start, location }) => ({ position: document.text.positionAt(start), location }));
}

export function mapPosition(
  document: Document,
  position: Position,
  direction: "toCompiled" | "toSource",
): Position | null {
  const { owned, isCurrent, text, encoding } = document;
  if (!owned || !isCurrent) return null;
  const code = new DocumentText(owned.compiler.output(owned.file)!.code, encoding);
  const [from, to] = direction === "toCompiled" ? [text, code] : [code, text];
  const found = owned.compiler[direction](owned.file, from.sourceAt(from.offsetAt(position)));
  return found ? to.positionAt(to.offsetOfSource(found)) : null;
}
