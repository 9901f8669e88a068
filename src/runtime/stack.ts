import { addressName } from "./address.js";
import { type Callable, captureFrames, type Frame, isNative } from "./capture.js";
import type { frameLocator } from "./frames.js";
import { announceHome, resolveSource } from "./homes.js";
import type { createLocation, PackageHome, LocationFields, SourceLocation } from "./location.js";
import { isNode } from "./node.js";
import type { MappedScript } from "./script.js";
import { loadScript } from "./scripts.js";

export type { Frame };

/** The intrinsics that are answered at run time. */
export interface StackRuntime {
  callerSrc(depth?: number): SourceLocation;
  returnAddress(): string;
  resolveSource(location: Pick<SourceLocation, "module" | "file">): string;
  /** The location of the call `depth` frames above the function that called `below`. */
  locate(below: Callable, depth: number): SourceLocation;
  address(below: Callable): string;
  /** From now on, every copy of this runtime asks `source` first. */
  answerWith(source: FrameSource): void;
}

/** Lets whoever loads code from memory answer for its frames. */
export interface FrameSource {
  /** Leaves out frames that the program did not write. */
  visible(frames: Frame[]): Frame[];
  /** Nothing for a frame that is not its own. */
  locate(frame: Frame): SourceLocation | undefined;
  address(frame: Frame): string | undefined;
}

type Site = SourceLocation | "added" | "unknown";

interface Loaded {
  script: MappedScript;
  /** By offset in the script. This is why one site yields one object. */
  sites: Map<number, Site>;
}

interface Shared {
  /** By the hash of a script's text, then by its name: a path may be loaded again with new code. */
  scripts: Map<string, Map<string, Loaded>>;
  source?: FrameSource;
}

/** One for the process. The key's number changes with the shape, as versions of srcd may meet. */
export function sharedState(): Shared {
  const globals = globalThis as Record<symbol, Shared | undefined>;
  const key = Symbol.for("srcd.stack.2");
  return globals[key] || (globals[key] = { scripts: new Map() });
}

export function unknownFields(): LocationFields {
  return {
    module: "",
    file: "<unknown>",
    fnName: "<unknown>",
    line: 0,
    column: 0,
    lineInFunction: 0,
  };
}

/** Nothing for `eval` code, and away from Node. */
export function scriptOf(frame: Frame, locator: typeof frameLocator): Loaded | undefined {
  const name = frame.getFileName();
  if (!name || !isNode()) return undefined;
  const { scripts } = sharedState();
  const hash = frame.getScriptHash();
  let named = scripts.get(hash);
  if (!named) scripts.set(hash, (named = new Map()));
  let loaded = named.get(name);
  if (!loaded) named.set(name, (loaded = { script: loadScript(frame, locator), sites: new Map() }));
  return loaded;
}

/** The frame `depth` above the one that called `below`, counting only what the program wrote. */
export function findFrame(
  below: Callable,
  depth: number,
  siteOf: (frame: Frame) => Site,
): [Frame, Exclude<Site, "added">] | undefined {
  const { source } = sharedState();
  // Each frame costs time to capture, so the first try assumes that none will be skipped.
  for (let count = depth + 1; ; count = count * 2 + 8) {
    const captured = captureFrames(below, count);
    let remaining = depth;
    let isWrapper = false;
    for (const frame of source ? source.visible(captured) : captured) {
      // V8 appends the places that await a function. Those are not where it was called.
      if (frame.isAsync()) return undefined;
      if (isNative(frame)) continue;
      const site = siteOf(frame);
      if (site !== "added" && !isWrapper && remaining-- === 0) return [frame, site];
      // A lowered async function has two frames: its body, and the wrapper that calls one of these.
      isWrapper =
        site === "added" && /\b__(?:awaiter|asyncGenerator)$/.test(frame.getFunctionName()!);
    }
    if (captured.length < count) return undefined;
  }
}

/** With `isBundled`, a script without a map is not taken for source: it is most likely the bundle. */
export function stackRuntime(
  locator: typeof frameLocator,
  create: typeof createLocation,
  home: PackageHome | undefined,
  module: string,
  isBundled: boolean = false,
): StackRuntime {
  const shared = sharedState();
  if (home) announceHome(module, home);
  const unknown = create(undefined, unknownFields());

  function siteOf(frame: Frame): Site {
    const given = shared.source && shared.source.locate(frame);
    if (given) return given;
    const loaded = scriptOf(frame, locator);
    if (!loaded || (isBundled && loaded.script.isUnmapped)) return "unknown";
    const { script, sites } = loaded;
    let site = sites.get(frame.getPosition());
    if (!site) {
      const fields = script.fields(frame);
      if (typeof fields === "string") site = fields;
      else site = create(script.home && announceHome(fields.module, script.home), fields);
      sites.set(frame.getPosition(), site);
    }
    return site;
  }

  function locate(below: Callable, depth: number): SourceLocation {
    const found = Number.isInteger(depth) && depth >= 0 && findFrame(below, depth, siteOf);
    return found && found[1] !== "unknown" ? found[1] : unknown;
  }

  function address(below: Callable): string {
    const [frame] = findFrame(below, 1, siteOf) || [];
    const given = frame && shared.source && shared.source.address(frame);
    if (given) return given;
    const loaded = frame && scriptOf(frame, locator);
    if (!loaded) return unknown.file;
    const { name, id } = loaded.script;
    const position = `${frame.getLineNumber()}:${frame.getColumnNumber()}`;
    return `${addressName(name)}:${position}${id ? `#${id}` : ""}`;
  }

  function callerSrc(depth: number = 1): SourceLocation {
    return locate(callerSrc, depth);
  }

  function returnAddress(): string {
    return address(returnAddress);
  }

  function answerWith(source: FrameSource): void {
    shared.source = source;
  }

  return { callerSrc, returnAddress, resolveSource, locate, address, answerWith };
}
