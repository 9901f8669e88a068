import { createLocation, type SourceLocation } from "../../runtime/location.js";
import { type Frame, type FrameSource, unknownFields } from "../../runtime/stack.js";
import { type FrameAnswer, type FramePosition, PATCH_URL } from "../protocol.js";
import { ask } from "./ask.js";
import { relocate } from "./module.js";

/** This folder's own frames stand between a shell and its patch. */
const AGENT = new URL(".", import.meta.url).href;

function positionOf(frame: Frame): FramePosition | undefined {
  const name = frame.getScriptNameOrSourceURL();
  if (!name || name.startsWith("node:")) return undefined;
  return [name, frame.getLineNumber()!, frame.getColumnNumber()!];
}

function askAbout(positions: FramePosition[]): FrameAnswer[] {
  try {
    return positions.length === 0 ? [] : ask("frames", positions);
  } catch {
    return positions.map(() => "unknown");
  }
}

/** Says where frames are in today's source. srcd works that out, and the answers are kept until a patch. */
export class LiveFrames implements FrameSource {
  private readonly answers: Map<string, FrameAnswer> = new Map();
  /** The locations that the program has been given, which must follow later edits. */
  private readonly held: Map<string, { position: FramePosition; location: SourceLocation }> =
    new Map();
  private readonly unknown: SourceLocation = createLocation(undefined, unknownFields());

  answer(frame: Frame): FrameAnswer {
    const position = positionOf(frame);
    if (!position) return "foreign";
    if (position[0].startsWith(AGENT)) return "hidden";
    const key = position.join();
    if (!this.answers.has(key)) this.answers.set(key, askAbout([position])[0]!);
    return this.answers.get(key)!;
  }

  visible(frames: Frame[]): Frame[] {
    return frames.filter((frame) => this.answer(frame) !== "hidden");
  }

  locate(frame: Frame): SourceLocation | undefined {
    const answer = this.answer(frame);
    if (typeof answer === "string") return answer === "foreign" ? undefined : this.unknown;
    const position = positionOf(frame)!;
    const key = position.join();
    if (!this.held.has(key)) {
      // A newer version of a function has new frames for the same sites.
      const { fields, from, root } = answer;
      const same = JSON.stringify(fields);
      const twin =
        position[0].startsWith(PATCH_URL) &&
        [...this.held.values()].find(({ location }) => JSON.stringify(location) === same);
      this.held.set(key, {
        position,
        location: twin ? twin.location : createLocation({ from, root }, { ...fields }),
      });
    }
    return this.held.get(key)!.location;
  }

  address(frame: Frame): string | undefined {
    const answer = this.answer(frame);
    if (typeof answer !== "string") return answer.address;
    return answer === "foreign" ? undefined : this.unknown.file;
  }

  /** After a patch. */
  refresh(): void {
    this.answers.clear();
    const entries = [...this.held];
    const answers = askAbout(entries.map(([, { position }]) => position));
    // A location is lost only if every frame that gave it is.
    for (const [, { location }] of entries) relocate(location, unknownFields());
    entries.forEach(([key, { location }], index) => {
      const answer = answers[index]!;
      if (typeof answer === "string") this.held.delete(key);
      else relocate(location, answer.fields);
    });
  }
}
