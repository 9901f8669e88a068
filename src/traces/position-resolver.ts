import { posix } from "node:path";
import { addressName } from "../runtime/address.js";
import { frameLocator, type Locate } from "../runtime/frames.js";
import type { BuiltMap } from "./built-maps.js";
import {
  endsWithPath,
  lastAddressName,
  lastFolders,
  plainName,
  SPELLINGS,
  toBytes,
} from "./logged-paths.js";
import type { FoundPosition, Rewrite } from "./position-filter.js";

interface Candidate extends BuiltMap {
  /** The end of the compiled file's path on any machine. */
  tail: string;
  /** `tail` in each of `SPELLINGS`, as bytes. */
  spelled: string[];
  /** The name in its return addresses. */
  name: string;
  locate?: Locate;
}

/** Turns positions into source positions with a set of maps, and reports those that it must not. */
export class PositionResolver {
  /** By `lastLetters` of each of their names. */
  readonly #candidates = new Map<string, Set<Candidate>>();
  readonly #report: (message: string) => void;

  constructor(maps: BuiltMap[], report: (message: string) => void) {
    this.#report = report;
    for (const built of maps) {
      const { output } = built.map.x_srcd;
      const tail = output.replace(/^(?:\.\.\/)+/, "");
      const spelled = SPELLINGS.map((spell) => toBytes(spell(tail)));
      const candidate = { ...built, tail, spelled, name: addressName(output) };
      for (const key of [...spelled, candidate.name].map(lastLetters)) {
        this.#candidates.set(key, (this.#candidates.get(key) ?? new Set()).add(candidate));
      }
    }
  }

  resolve(position: FoundPosition): Rewrite | undefined {
    const candidates = [...(this.#candidates.get(lastLetters(position.before)) ?? [])];
    return position.id === undefined
      ? this.#resolveFrame(position, candidates)
      : this.#resolveAddress(position, candidates);
  }

  #resolveAddress(position: FoundPosition, candidates: Candidate[]): Rewrite | undefined {
    const name = lastAddressName(position.before);
    const label = `${name}#${position.id}`;
    const exact = candidates.filter((each) => each.name === name);
    // A program without its maps names a file from whatever package.json it was deployed with.
    const named = exact.length > 0 ? exact : candidates.filter((each) => overlap(each.name, name));
    if (named.length === 0) return this.#leave(label, "there is no map for that file");
    const matches = named.filter(({ map }) => map.x_srcd.id === position.id);
    if (matches.length === 0) {
      const { id } = named[0]!.map.x_srcd;
      return this.#leave(label, `it is from different code than the map, which is for #${id}`);
    }
    const texts = matches.map((each) => sourceOf(position, each, plainName));
    if (!texts[0]) return this.#leave(label, "the map has no source for that line");
    return this.#agreed(label, texts, name.length);
  }

  /** Only the part of the path that is inside the package is replaced. */
  #resolveFrame(position: FoundPosition, candidates: Candidate[]): Rewrite | undefined {
    const fits = candidates.flatMap((candidate) => {
      const spelling = candidate.spelled.findIndex((tail) => endsWithPath(position.before, tail));
      if (spelling < 0) return [];
      const { length } = candidate.spelled[spelling]!;
      const score = likeness(lastFolders(position.before.slice(0, -length)), candidate);
      return score === 0 ? [] : [{ candidate, spell: SPELLINGS[spelling]!, length, score }];
    });
    const best = fits.filter(({ score }) => fits.every((other) => other.score <= score));
    const texts = best.map(({ candidate, spell }) => {
      const home = posix.join(posix.dirname(candidate.tail), candidate.map.x_srcd.root ?? ".");
      return sourceOf(position, candidate, (file) => spell(posix.join(home, file)));
    });
    return best[0] && this.#agreed(best[0].candidate.tail, texts, best[0].length);
  }

  #agreed(label: string, texts: (string | undefined)[], length: number): Rewrite | undefined {
    if (new Set(texts).size > 1) {
      return this.#leave(label, `${texts.length} maps fit it, and they disagree`);
    }
    return texts[0] === undefined ? undefined : { length, text: texts[0] };
  }

  #leave(label: string, why: string): undefined {
    this.#report(`${label} is left as it is: ${why}.`);
  }
}

/** Enough of a name to narrow the search, and no more than the shortest has. */
const lastLetters = (text: string): string => text.slice(-"a.js".length);

const overlap = (a: string, b: string): boolean => a.endsWith(`/${b}`) || b.endsWith(`/${a}`);

/**
 * A stack frame has no id, and many packages have a `dist/index.js`. So this counts the names that
 * its path shares with the map's here. A frame in another installed package gets 0.
 */
function likeness(folders: string[], { path, tail, map }: Candidate): number {
  const installed = folders.lastIndexOf("node_modules");
  if (installed >= 0 && folders.slice(installed + 1).join("/") !== map.x_srcd.module) return 0;
  const depth = tail.split("/").length;
  const own = toBytes(path).split("/").slice(0, -depth);
  const differs = folders.toReversed().findIndex((folder, i) => folder !== own.at(-1 - i));
  return depth + (differs < 0 ? folders.length : differs);
}

function sourceOf(
  { line, column }: FoundPosition,
  candidate: Candidate,
  spell: (file: string) => string,
): string | undefined {
  const found = (candidate.locate ??= frameLocator(candidate.map))(line, column);
  return found && toBytes(`${spell(found.file)}:${found.line}:${found.column}`);
}
