// Maps V8's stack frames in live code to their positions in the current source.

import { sep } from "node:path";
import { pathToFileURL } from "node:url";
import {
  createLocation,
  type LocationFields,
  type SourceLocation,
} from "../../runtime/location.js";
import { type Frame, type FrameSource, unknownFields } from "../../runtime/stack.js";
import { type FrameAnswer, type FramePosition, PATCH_SUFFIX } from "../protocol.js";
import { ask } from "./ask.js";
import { deleteProperty, getPrototypeOf, hasOwn, items, ownKeys, stringify } from "./builtins.js";
import { AGENT_URL, framePositionOf } from "./traces.js";

type Known = Exclude<FrameAnswer, string>;

/** Changes a location that the program may hold. */
export function relocate(location: SourceLocation, fields: LocationFields): void {
  if (!fields.generated) deleteProperty(location, "generated");
  Object.assign(location, fields);
}

function askAbout(positions: FramePosition[]): FrameAnswer[] {
  try {
    return positions.length === 0 ? [] : ask("frames", positions);
  } catch {
    return positions.map(() => "unknown");
  }
}

/** A frame of live code, as it would be if the source itself were running. */
class SourceFrame {
  readonly #frame: Frame;
  /** Absent if the code has since been edited away. */
  readonly #answer: Known | undefined;
  readonly #file: string | undefined;

  constructor(frame: Frame, answer: Known | undefined, isUrl: boolean) {
    this.#frame = frame;
    this.#answer = answer;
    this.#file =
      answer && (isUrl ? pathToFileURL(answer.path).href : answer.path.replaceAll("/", sep));
  }

  /** Libraries copy a frame by the names on its prototype, so each of V8's must be there. */
  static inherit(frame: Frame): void {
    for (const name of items(ownKeys(getPrototypeOf(frame)!) as string[])) {
      if (hasOwn(SourceFrame.prototype, name)) continue;
      const value = function (this: SourceFrame): unknown {
        return (this.#frame as unknown as Record<string, () => unknown>)[name]!();
      };
      Object.defineProperty(SourceFrame.prototype, name, {
        value,
        writable: true,
        configurable: true,
      });
    }
  }

  getFileName(): string | undefined {
    return this.#file;
  }

  getScriptNameOrSourceURL(): string | undefined {
    return this.#file;
  }

  getLineNumber(): number | null {
    return this.#answer?.fields.line ?? null;
  }

  getColumnNumber(): number | null {
    return this.#answer?.fields.column ?? null;
  }

  isEval(): boolean {
    return false;
  }

  getEvalOrigin(): undefined {
    return undefined;
  }

  toString(): string {
    if (!this.#answer) return "<code that has since been edited>";
    const { fnName, line, column } = this.#answer.fields;
    return `${this.#frame.isAsync() ? "async " : ""}${fnName} (${this.#answer.path}:${line}:${column})`;
  }
}

/**
 * Says where frames are in the current source. srcd works that out, and the answers are kept until
 * a patch.
 */
export class LiveFrames implements FrameSource {
  /** The names that V8 knows live modules by. `#isUrl` says, by path, which names are URLs. */
  readonly #scripts: Set<string> = new Set();
  readonly #isUrl: Map<string, boolean> = new Map();
  readonly #answers: Map<string, FrameAnswer> = new Map();
  /** V8's original frames, keyed by the translated list. */
  readonly #originals: WeakMap<Frame[], Frame[]> = new WeakMap();
  /** The locations that the program has been given, which must follow later edits. */
  readonly #held: Map<string, { position: FramePosition; location: SourceLocation }> = new Map();
  readonly #unknown: SourceLocation = createLocation(undefined, unknownFields());

  addScript(path: string, url: string | undefined): void {
    this.#scripts.add(url ?? path.replaceAll("/", sep));
    this.#isUrl.set(path, url !== undefined);
  }

  #answer(frame: Frame): FrameAnswer {
    const name = frame.getScriptNameOrSourceURL() ?? "";
    if (name.startsWith(AGENT_URL)) return "hidden";
    if (!this.#scripts.has(name) && !name.endsWith(PATCH_SUFFIX)) return "foreign";
    const position = framePositionOf(frame)!;
    const key = position.join();
    if (!this.#answers.has(key)) this.#answers.set(key, askAbout([position])[0]!);
    return this.#answers.get(key)!;
  }

  readonly translate = (frames: Frame[]): Frame[] => {
    if (this.#originals.has(frames)) return frames;
    const translated = frames.flatMap((frame) => {
      const answer = frame instanceof SourceFrame ? "foreign" : this.#answer(frame);
      if (answer === "hidden" || answer === "foreign") return answer === "hidden" ? [] : frame;
      if (!("isAsync" in SourceFrame.prototype)) SourceFrame.inherit(frame);
      const known = answer === "unknown" ? undefined : answer;
      return new SourceFrame(
        frame,
        known,
        !!this.#isUrl.get(known?.from ?? ""),
      ) as unknown as Frame;
    });
    this.#originals.set(translated, frames);
    return translated;
  };

  /**
   * Restores V8's frames for a table's runtime, which gets translated ones from
   * `prepareStackTrace`.
   */
  visible(frames: Frame[]): Frame[] {
    // Changed in place, since the runtime uses the list's length to tell whether the stack has
    // ended.
    const originals = this.#originals.get(frames) ?? frames;
    frames.length = originals.length;
    originals.forEach((frame, index) => (frames[index] = frame));
    return frames.filter((frame) => this.#answer(frame) !== "hidden");
  }

  locate(frame: Frame): SourceLocation | undefined {
    const answer = this.#answer(frame);
    if (typeof answer === "string") return answer === "foreign" ? undefined : this.#unknown;
    const position = framePositionOf(frame)!;
    const key = position.join();
    if (!this.#held.has(key)) {
      // A newer version of a function has new frames for the same sites.
      const { fields, from, root } = answer;
      const same = stringify(fields);
      const twin =
        position[0].endsWith(PATCH_SUFFIX) &&
        [...this.#held.values()].find(({ location }) => stringify(location) === same);
      const location = twin ? twin.location : createLocation({ from, root }, { ...fields });
      this.#held.set(key, { position, location });
    }
    return this.#held.get(key)!.location;
  }

  address(frame: Frame): string | undefined {
    const answer = this.#answer(frame);
    if (typeof answer !== "string") return answer.address;
    return answer === "foreign" ? undefined : this.#unknown.file;
  }

  /** Called after a patch, to move the locations that the program holds. */
  refresh(): void {
    this.#answers.clear();
    const entries = [...this.#held];
    const answers = askAbout(entries.map(({ 1: { position } }) => position));
    // A shared location stays unknown only if none of the frames that produced it still exists.
    for (const { location } of this.#held.values()) relocate(location, unknownFields());
    entries.forEach(({ 0: key, 1: { location } }, index) => {
      const answer = answers[index]!;
      if (typeof answer === "string") this.#held.delete(key);
      else relocate(location, answer.fields);
    });
  }
}
