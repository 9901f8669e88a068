import { ANONYMOUS } from "../../syntax/parsing/names.js";
import type { CodeFunction } from "../code/tree.js";
import type { Version } from "../code/version.js";

/** Something to say about a place in a file's code. */
export interface LocatedMessage {
  message: string;
  version: Version;
  offset: number;
}

/**
 * Why a unit cannot replace its old version in place. Its holder must then make it anew: a function
 * by being patched, a class by replacing the member, and a module by declaring it again.
 */
export type Obstacle = LocatedMessage | undefined;

/** A save cannot be patched soundly. The message says what changed. */
export class RestartNeeded extends Error {
  readonly remark: LocatedMessage;

  constructor(remark: LocatedMessage) {
    super(remark.message);
    this.remark = remark;
  }
}

export function needRestart(message: string, version: Version, offset: number): never {
  throw new RestartNeeded({ message, version, offset });
}

export function describeFunction(unit: CodeFunction, version: Version): string {
  return version.locate(unit.start)?.fields.fnName ?? ANONYMOUS;
}

/** Where a remark is, as `file:line`. `name` shortens a path. */
export function placeOf(
  { version, offset }: Omit<LocatedMessage, "message">,
  name: (path: string) => string,
): string {
  return `${name(version.home.path)}:${version.near(offset).line}`;
}

/** The offset in the code of a module's import, which has no unit of its own. */
export function importOffset(version: Version, specifier: string): number {
  return Math.max(version.code().indexOf(JSON.stringify(specifier)), 0);
}
