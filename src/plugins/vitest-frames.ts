// A Vitest set-up file, which `srcd/vite` adds. Vitest runs rewritten code from memory, so only it
// has the map that leads from a stack frame to a source. Where that map cannot be had, the runtime
// answers `<unknown>`.
import { type CompiledMap, frameLocator } from "../runtime/frames.js";
import { createLocation, type SourceLocation } from "../runtime/location.js";
import { type Frame, stackRuntime } from "../runtime/stack.js";
import { FRAMES_COMMENT } from "./frames-comment.js";

interface EvaluatedModules {
  getModuleById(id: string): { file: string; meta?: { code?: string } } | undefined;
  getModuleSourceMapById(id: string): { map: { mappings: string } } | null;
}

type Sites = (frame: Frame) => SourceLocation | undefined;

const globals = globalThis as {
  __vitest_worker__?: { evaluatedModules?: EvaluatedModules };
};

/** By the record of one fetch of a module, so that a module fetched again starts afresh. */
const known = new WeakMap<object, Sites | undefined>();

function locate(frame: Frame): SourceLocation | undefined {
  const id = frame.getFileName() ?? "";
  const modules = globals.__vitest_worker__?.evaluatedModules;
  const { file, meta } = modules?.getModuleById(id) ?? {};
  if (!meta?.code) return undefined;
  if (!known.has(meta)) {
    known.set(
      meta,
      sitesOf(file!, meta.code, () => modules!.getModuleSourceMapById(id)?.map.mappings),
    );
  }
  return known.get(meta)?.(frame);
}

function sitesOf(
  file: string,
  code: string,
  getMappings: () => string | undefined,
): Sites | undefined {
  const start = code.lastIndexOf(FRAMES_COMMENT);
  const mappings = start < 0 ? undefined : getMappings();
  if (!mappings) return undefined;
  const encoded = code.slice(start + FRAMES_COMMENT.length).split("\n", 1)[0]!;
  const x_srcd = JSON.parse(decodeURIComponent(encoded)) as CompiledMap["x_srcd"];
  // Vitest's map leads to a generator's input, but functions are known by their physical positions.
  if (x_srcd.physical) return undefined;

  const fieldsAt = frameLocator({ mappings, x_srcd });
  const home = { from: file, root: x_srcd.root! };
  const sites = new Map<number, SourceLocation | undefined>();
  return (frame) => {
    if (!sites.has(frame.getPosition())) {
      const fields = fieldsAt(frame.getLineNumber()!, frame.getColumnNumber()!);
      sites.set(frame.getPosition(), fields && createLocation(home, fields));
    }
    return sites.get(frame.getPosition());
  };
}

stackRuntime(frameLocator, createLocation, undefined, "").answerWith({
  visible: (frames) => frames,
  locate,
  address: () => undefined,
});
