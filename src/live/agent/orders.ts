// Takes srcd's offer of a patch: loads what it imports, testifies, and applies the verdict. From the
// testimony on nothing else runs, so the program cannot change its story.
import type { Order } from "../pipes.js";
import type { Offer, Outcome, Patch, Testimony, UnitId } from "../protocol.js";
import { ask, tell } from "./ask.js";
import { currentCause, START_UP } from "./causes.js";
import { type Calls, spyOnCalls } from "./history.js";
import type { LiveModule } from "./module.js";
import { unitOf } from "./sources.js";
import { suspect } from "./suspicions.js";

export interface Patchable {
  moduleOf(key: string): LiveModule;
  readonly modules: ReadonlyMap<string, LiveModule>;
  afterPatch(): void;
}

export async function obey(order: Order, program: Patchable): Promise<void> {
  if ("signal" in order) {
    // Windows has no way to send one that a process can handle.
    if (!process.emit(order.signal, order.signal)) process.exit(1);
  } else {
    tell("outcome", "offer" in order ? await take(order.offer, program) : { is: "declined" });
  }
}

async function take(offer: Offer, program: Patchable): Promise<Outcome> {
  const { moduleOf } = program;
  const loaded: Record<string, unknown>[] = [];
  let disturbed: UnitId | undefined;
  if (offer.imports.length > 0) {
    tell("outcome", { is: "loading" });
    const old = new Set(
      [...program.modules].filter(([, { state }]) => state !== "waiting").map(([key]) => key),
    );
    spyOnCalls(({ key, id, writes }) => {
      if (writes && old.has(key) && currentCause() === START_UP) disturbed ??= [key, id];
    });
    try {
      for (const { key, source, isUrl } of offer.imports) {
        if (!old.has(key)) return { is: "failed", message: "its module has not run" };
        loaded.push(isUrl ? await import(source) : moduleOf(key).run({ script: source }));
      }
    } catch (error) {
      return { is: "not loaded", index: loaded.length, message: messageOf(error) };
    } finally {
      spyOnCalls(undefined);
    }
  }
  try {
    const patch = ask("verdict", { ...testify(offer, program), disturbed });
    if (!patch) return { is: "declined" };
    offer.imports.forEach(({ key }, index) => moduleOf(key).bind(loaded[index]!));
    apply(patch, program);
    return { is: "applied" };
  } catch (error) {
    return { is: "failed", message: messageOf(error) };
  }
}

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message.split("\n")[0]! : String(error);
}

function testify(offer: Offer, { moduleOf }: Patchable): Omit<Testimony, "disturbed"> {
  const callsOf = ([key, id]: UnitId): Calls => moduleOf(key).callsOf(id);
  const mayHaveRun = (member: unknown): boolean => {
    const unit = unitOf(member);
    return !unit || callsOf(unit).history.duringStartUp;
  };
  return {
    modules: offer.modules.map((key) => moduleOf(key).state),
    units: offer.units.map((unit) => callsOf(unit).history),
    classes: offer.classes.map(({ unit: [key, id], added }) => {
      const station = moduleOf(key).stations[id];
      const overriding = added.find((member) => station?.inherited(...member).some(mayHaveRun));
      return { wasListed: !!station?.wasListed, overridden: overriding?.[0] };
    }),
  };
}

function apply({ number, files, suspicions }: Patch, { moduleOf, afterPatch }: Patchable): void {
  for (const file of files) moduleOf(file.key).prepare(file, number);
  for (const file of files) moduleOf(file.key).apply(file);
  for (const suspicion of suspicions)
    suspect(suspicion, number, ([key, id]) => moduleOf(key).callsOf(id));
  afterPatch();
}
