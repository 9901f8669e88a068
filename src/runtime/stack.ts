import type { CompiledMap, frameLocator, Locate } from "./frames.js";
import type { createLocation, Home, LocationFields, SourceLocation } from "./location.js";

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

type Callable = (...args: never[]) => unknown;

export type Frame = NodeJS.CallSite;

/** Lets whoever loads code from memory answer for its frames. */
export interface FrameSource {
  /** Leaves out frames that the program did not write. */
  visible(frames: Frame[]): Frame[];
  /** Nothing for a frame that is not its own. */
  locate(frame: Frame): SourceLocation | undefined;
  address(frame: Frame): string | undefined;
}

interface Script {
  /** Nothing for code that a compiler added. */
  fields(frame: Frame): LocationFields | undefined;
  home: Home | undefined;
  /** The start and end of an address. */
  name: string;
  id: string;
  sites: Map<number, SourceLocation | undefined>;
}

/** One for the process, shared by every copy of this runtime. */
interface Shared {
  scripts: Map<string, Script>;
  homes: Map<string, Home>;
  source?: FrameSource;
}

export function stackRuntime(
  locator: typeof frameLocator,
  create: typeof createLocation,
  home: Home | undefined,
  module: string,
): StackRuntime {
  const globals = globalThis as unknown as Record<symbol, Shared | undefined>;
  const key = Symbol.for("srcd.stack.1");
  const shared: Shared = globals[key] || (globals[key] = { scripts: new Map(), homes: new Map() });
  if (home) shared.homes.set(module, home);
  const nowhere = { module: "", file: "<unknown>", fnName: "<unknown>" };
  const unknown = create(
    undefined,
    Object.assign(nowhere, { line: 0, column: 0, lineInFunction: 0 }),
  );
  // Not imported, so that a browser can load this and a bundler finds nothing to resolve.
  const node = (globalThis.process && globalThis.process.getBuiltinModule)!;

  function toPath(name: string): string {
    return name.startsWith("file:") ? node("url").fileURLToPath(name) : name;
  }

  function read(path: string): string | undefined {
    try {
      return node("fs").readFileSync(path, "utf8");
    } catch {
      return undefined;
    }
  }

  function capture(below: Callable, count: number): Frame[] {
    const { prepareStackTrace, stackTraceLimit } = Error;
    const hadHook = "prepareStackTrace" in Error;
    try {
      Error.stackTraceLimit = count;
      Error.prepareStackTrace = (_, frames) => frames;
      const holder: { stack?: unknown } = {};
      Error.captureStackTrace(holder, below);
      return Array.isArray(holder.stack) ? holder.stack : [];
    } catch {
      return [];
    } finally {
      Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
      if (hadHook) Reflect.set(Error, "prepareStackTrace", prepareStackTrace);
      else Reflect.deleteProperty(Error, "prepareStackTrace");
    }
  }

  function fromMap(map: CompiledMap, from: string): Script {
    const { id, output, root } = map.x_srcd;
    let locate: Locate | undefined;
    return {
      fields: (frame) =>
        (locate = locate || locator(map))(frame.getLineNumber()!, frame.getColumnNumber()!),
      home: root === undefined ? undefined : { from, root },
      name: output,
      id: `#${id}`,
      sites: new Map(),
    };
  }

  function load(frame: Frame, name: string): Script {
    const paths = node("path");
    const path = toPath(name);
    const loaded = node("module").findSourceMap(name);
    if (loaded && "x_srcd" in loaded.payload) return fromMap(loaded.payload as never, path);

    let root = paths.dirname(path);
    let manifest: string | undefined;
    while (!(manifest = read(paths.join(root, "package.json"))) && root !== paths.dirname(root)) {
      root = paths.dirname(root);
    }
    if (!manifest) root = process.cwd();
    const relative = (file: string): string =>
      paths.relative(root, file).split(paths.sep).join("/");
    const script: Script = {
      fields: () => unknown,
      home: undefined,
      name: relative(path),
      id: "",
      sites: new Map(),
    };

    // The file may have been rebuilt since it was loaded, or never have been what is running.
    const code = read(path);
    const digest = (text: string): string =>
      node("crypto").createHash("sha256").update(text).digest("hex");
    const hash = frame.getScriptHash();
    const isRunning =
      code !== undefined && (digest(code) === hash || digest(code.replace(/^\uFEFF/, "")) === hash);
    const stamp =
      isRunning && /\n\/\/# srcdId=(\w+)\n(?:\/\/# sourceMappingURL=(.*)\n?)?$/.exec(code);
    if (stamp) {
      script.id = `#${stamp[1]}`;
      const inline = /^data:.*?base64,(.*)/.exec(stamp[2] || "");
      const map = parse(
        inline ? Buffer.from(inline[1]!, "base64").toString() : read(`${path}.map`),
      );
      return map && map.x_srcd && map.x_srcd.id === stamp[1]
        ? fromMap(map as CompiledMap, path)
        : script;
    }
    if (!isRunning && !loaded) return script;

    // Code that srcd did not compile.
    const packageName = (parse(manifest) || {}).name;
    script.home = { from: paths.join(root, "package.json"), root: "." };
    script.fields = (each) => {
      const line = each.getLineNumber()!;
      const column = each.getColumnNumber()!;
      const entry =
        loaded &&
        (loaded.findEntry(line - 1, column - 1) as Partial<import("module").SourceMapping>);
      if (entry && entry.originalSource === undefined) return unknown;
      const first =
        loaded &&
        (loaded.findEntry(
          each.getEnclosingLineNumber()! - 1,
          each.getEnclosingColumnNumber()! - 1,
        ) as Partial<import("module").SourceMapping>);
      return {
        module: typeof packageName === "string" ? packageName : "",
        file: relative(entry ? toPath(entry.originalSource!) : path),
        fnName: nameOf(each),
        line: entry ? entry.originalLine! + 1 : line,
        column: entry ? entry.originalColumn! + 1 : column,
        lineInFunction: entry
          ? entry.originalLine! - (first!.originalLine || 0)
          : line - each.getEnclosingLineNumber()!,
      };
    };
    return script;
  }

  function parse(json: string | undefined): Partial<CompiledMap & { name: unknown }> | undefined {
    try {
      return JSON.parse(json!);
    } catch {
      return undefined;
    }
  }

  function nameOf(frame: Frame): string {
    const name = frame.getFunctionName();
    const isModule = frame.getEnclosingLineNumber() === 1 && frame.getEnclosingColumnNumber() === 1;
    if (!name) return isModule ? "<module>" : "<anonymous>";
    if (frame.isConstructor()) return `${name}.constructor`;
    const type = frame.isToplevel() ? null : frame.getTypeName();
    const bare = name.replace(/^[gs]et /, "");
    return type && !/^(?:Object|Function|Module)$/.test(type) ? `${type}.${bare}` : bare;
  }

  function scriptOf(frame: Frame): Script {
    const name = frame.getFileName()!;
    let script = shared.scripts.get(name);
    if (!script) shared.scripts.set(name, (script = load(frame, name)));
    return script;
  }

  function siteOf(frame: Frame): SourceLocation | undefined {
    const known = shared.source && shared.source.locate(frame);
    if (known) return known;
    if (!frame.getFileName() || !node) return unknown;
    const script = scriptOf(frame);
    const position = frame.getPosition();
    let site = script.sites.get(position);
    if (!site && !script.sites.has(position)) {
      const fields = script.fields(frame);
      site = fields === unknown ? unknown : fields && create(script.home, fields);
      script.sites.set(position, site);
    }
    return site;
  }

  function frameAt(below: Callable, depth: number): Frame | undefined {
    // Each frame costs time to capture, so the first try assumes that none will be skipped.
    for (let count = depth + 1; ; count = count * 2 + 8) {
      const captured = capture(below, count);
      const frames = shared.source ? shared.source.visible(captured) : captured;
      let remaining = depth;
      let isWrapper = false;
      for (const frame of frames) {
        // V8 appends the places that await a function. Those are not where it was called.
        if (frame.isAsync()) return undefined;
        const name = frame.getFileName();
        if (name ? name.startsWith("node:") : !frame.isEval()) continue;
        // A lowered async function is a wrapper that calls a helper that calls its body.
        const isHelper = !siteOf(frame);
        if (!isHelper && !isWrapper && remaining-- === 0) return frame;
        isWrapper = isHelper;
      }
      if (captured.length < count) return undefined;
    }
  }

  function locate(below: Callable, depth: number): SourceLocation {
    const frame = Number.isInteger(depth) && depth >= 0 && frameAt(below, depth);
    return frame ? siteOf(frame)! : unknown;
  }

  function address(below: Callable): string {
    const frame = frameAt(below, 1);
    const known = frame && shared.source && shared.source.address(frame);
    if (known) return known;
    if (!frame || !frame.getFileName() || !node) return "<unknown>";
    const { name, id } = scriptOf(frame);
    // An address is one word in a log.
    const word = name.replace(/[^\w@./+-]/gu, (char) =>
      Buffer.from(char).toString("hex").replace(/../g, "%$&"),
    );
    return `${word}:${frame.getLineNumber()}:${frame.getColumnNumber()}${id}`;
  }

  function callerSrc(depth: number = 1): SourceLocation {
    return locate(callerSrc, depth);
  }

  function returnAddress(): string {
    return address(returnAddress);
  }

  function resolveSource(location: Pick<SourceLocation, "module" | "file">): string {
    // A copy of a location has lost its home, and is found by its package's name.
    const own = (location as unknown as Record<symbol, Home | undefined>)[Symbol.for("srcd.home")];
    const found = own || (location.module === module && home) || shared.homes.get(location.module);
    if (!found || !node || location.file === unknown.file) {
      throw new Error(
        `srcd: cannot tell where ${JSON.stringify(location.file)} is on this machine`,
      );
    }
    const paths = node("path");
    return paths.resolve(paths.dirname(toPath(found.from)), found.root, location.file);
  }

  function answerWith(source: FrameSource): void {
    shared.source = source;
  }

  return { callerSrc, returnAddress, resolveSource, locate, address, answerWith };
}
