// The library takes a message's parameters on trust. These read them, or say what is wrong.
import {
  type Diagnostic,
  ErrorCodes,
  Position,
  Range,
  ResponseError,
  type TextDocumentContentChangeEvent,
} from "vscode-languageserver";

function read<T>(
  params: unknown,
  path: string,
  what: string,
  is: (value: unknown) => value is T,
): T {
  const value = path.split(".").reduce((holder, key) => Object(holder)[key], params);
  if (is(value)) return value;
  throw new ResponseError(ErrorCodes.InvalidParams, `${path} must be ${what}.`);
}

const isString = (value: unknown): value is string => typeof value === "string";

const isPosition = (value: unknown): value is Position =>
  Position.is(value) && Number.isInteger(value.line) && Number.isInteger(value.character);

const isRange = (value: unknown): value is Range =>
  Range.is(value) && isPosition(value.start) && isPosition(value.end);

function areChanges(value: unknown): value is TextDocumentContentChangeEvent[] {
  return (
    Array.isArray(value) &&
    value.every(
      (each) => isString(each?.text) && ((each.range ?? null) === null || isRange(each.range)),
    )
  );
}

export function uriOf(params: unknown): string {
  return read(params, "textDocument.uri", "a string", isString);
}

export function textParameter(params: unknown): string {
  return read(params, "textDocument.text", "a string", isString);
}

export function positionOf(params: unknown): Position {
  return read(params, "position", "a line and a character, from 0", isPosition);
}

export function rangeOf(params: unknown): Range {
  return read(params, "range", "two positions, start and end", isRange);
}

export function diagnosticsIn(params: unknown): Diagnostic[] {
  const isList = (value: unknown): value is Diagnostic[] =>
    Array.isArray(value) && value.every((each) => each instanceof Object);
  return read(params, "context.diagnostics", "a list of diagnostics", isList);
}

export function changesOf(params: unknown): TextDocumentContentChangeEvent[] {
  return read(params, "contentChanges", "a list of edits", areChanges);
}
