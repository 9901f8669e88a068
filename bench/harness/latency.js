// Edits through `srcd/compiler`, beside whole-file transforms of the same texts.
import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { decode } from "@jridgewell/sourcemap-codec";
import { assertCompiled, Editor } from "../inputs/editor.js";
import { PEERS, peerTurns } from "./peers.js";
import { Project } from "./project.js";
import { builtFile, FIRST_RELEASE, RELEASED } from "./released.js";
import { interleave, timed } from "./samples.js";
import { sized } from "./settings.js";

/** Edits in one turn. They pile up, are checked, and are undone, so the file keeps its size. */
const BURST = sized(10, 2);
const SCHEDULE = sized({ rounds: 15, warmUp: 5 }, { rounds: 1, warmUp: 1 });
/** Targets are set against oxc, so it gets the most samples. */
const budgetOf = (peer) => sized(peer === "oxc" ? 700 : 250, 0);

/** V8 joins strings lazily, and whoever reads one pays for it. `Number` reads, and stops at once. */
export function flatOutput(compiler, file) {
  const output = compiler.output(file);
  for (const text of Object.values(output)) Number(text);
  return output;
}

/** A compiler that holds one file: today's, or that of a release. */
export async function openFile({ file, text, compilerOptions }, release) {
  const { root } = new Project({ [file]: text }, compilerOptions);
  const entry = release ? pathToFileURL(builtFile(release, "embed.js")) : "../../dist/embed.js";
  const compiler = await (await import(entry)).createCompiler({ root });
  assert.deepEqual(compiler.update(file, text).diagnostics, []);
  flatOutput(compiler, file);
  return compiler;
}

/** One open file, with a method for each kind of turn. Each leaves the file as it found it. */
class Subject {
  #latest = {};

  constructor(compiler, source) {
    this.compiler = compiler;
    this.file = source.file;
    this.text = source.text;
    this.editor = new Editor(source);
    this.original = compiler.output(source.file);
  }

  /** The body edits of a round, which the peers get too. */
  shared(round) {
    if (this.#latest.round !== round) this.#latest = { round, steps: this.editor.bodyEdits(BURST) };
    return this.#latest.steps;
  }

  body(round) {
    return this.#editBodies(this.shared(round), ({ text }) =>
      this.compiler.update(this.file, text),
    );
  }

  edit() {
    const steps = this.editor.bodyEdits(BURST);
    return this.#editBodies(steps, ({ edit }) => this.compiler.edit(this.file, [edit]));
  }

  output() {
    return this.#editBodies(this.editor.bodyEdits(BURST), ({ text }) => {
      const update = this.compiler.update(this.file, text);
      return { ...update, output: flatOutput(this.compiler, this.file) };
    });
  }

  move() {
    return this.#move(this.editor.moves(BURST), []);
  }

  /** Between the functions inside `wrapper`, which the edit table allows to compile again. */
  innerMove() {
    return this.#move(this.editor.moves(BURST, { inner: true }), ["wrapper"]);
  }

  typo() {
    return this.editor.typos(BURST).map(({ text }) => {
      const [ms, update] = timed(() => this.compiler.update(this.file, text));
      assert.notDeepEqual(update.diagnostics, [], "a syntax error went unreported");
      assert.deepEqual(update.compiled, []);
      assert(this.compiler.output(this.file).code === this.original.code, "the output was lost");
      this.compiler.update(this.file, this.text);
      return ms;
    });
  }

  #editBodies(steps, apply) {
    const results = steps.map((step) => timed(() => apply(step)));
    const last = this.compiler.output(this.file);
    steps.forEach((step, index) => {
      const { diagnostics, compiled, output = last } = results[index][1];
      assert.deepEqual(diagnostics, []);
      assertCompiled(compiled, step);
      assert(output.code.includes(step.marker), `${step.marker} is not in ${this.file}'s code`);
    });
    this.#undo(steps);
    return results.map(([ms]) => ms);
  }

  #move(steps, allowed) {
    const results = steps.map(({ text }) => timed(() => this.compiler.update(this.file, text)));
    for (const [, { diagnostics, compiled }] of results) {
      assert.deepEqual([...diagnostics, ...compiled.filter((name) => !allowed.includes(name))], []);
    }
    const { code, map } = this.compiler.output(this.file);
    assert(code === this.original.code, `a move changed ${this.file}'s code`);
    this.lines ??= sourceLines(this.original.map);
    const shifted = this.lines.map(
      (line) => line + steps.filter((step) => step.line <= line).length,
    );
    assert.deepEqual(sourceLines(map), shifted, `a move is not in ${this.file}'s map`);
    this.#undo(steps);
    return results.map(([ms]) => ms);
  }

  #undo(steps) {
    for (const { text } of [this, ...steps].toReversed()) this.compiler.update(this.file, text);
    assert(flatOutput(this.compiler, this.file).code === this.original.code, "an undo was lost");
  }
}

/** For each line of code, the source line where it starts. */
function sourceLines(map) {
  return decode(JSON.parse(map).mappings).flatMap(([first]) => first?.[2] ?? []);
}

/**
 * Times each of the `kinds` of turn, beside the `peers` and some earlier `releases`. The releases
 * get the same edits in the same order, so that V8 has had as long to optimise each.
 *
 * Gives, by kind, `{ srcd, against }`. The peers are first in `against`.
 */
export async function measureEdits(source, kinds, peers, options = {}) {
  const { releases = [RELEASED], rounds = SCHEDULE.rounds } = options;
  const schedule = { ...SCHEDULE, rounds };
  const contenders = {};
  for (const release of ["", ...releases]) {
    const subject = new Subject(await openFile(source, release), source);
    for (const kind of kinds) contenders[kind + release] = (round) => subject[kind](round);
    if (release) continue;
    const stepsOf = (round) => subject.shared(round);
    for (const peer of peers)
      contenders[peer] = peerTurns(peer, source, stepsOf, {
        ...schedule,
        budgetMs: budgetOf(peer),
      });
  }
  // A compiler that follows another finds TypeScript's parser in the processor's caches.
  const orderIn = (round) => {
    const all = ["", ...releases];
    const turnsAt = (place) => kinds.map((kind) => kind + all[(place + (round >> 1)) % all.length]);
    return [...turnsAt(0), ...peers, ...releases.flatMap((_, index) => turnsAt(index + 1))];
  };
  const pairs = releases.flatMap((release) => kinds.map((kind) => [kind, kind + release]));
  const samples = await interleave(contenders, { ...schedule, orderIn, pairs });
  const rowOf = (kind) => ({
    input: source.input,
    srcd: samples[kind],
    against: Object.fromEntries([
      ...peers.map((peer) => [peer, samples[peer]]),
      ...releases.map((release) => [release, samples[kind + release]]),
    ]),
  });
  return Object.fromEntries(kinds.map((kind) => [kind, rowOf(kind)]));
}

/**
 * The same for real files, whose edits are also set against the first release's. Their functions
 * differ widely in size, so a steady median takes more rounds.
 */
export const measureRealEdits = (source, kinds) =>
  measureEdits(source, kinds, Object.keys(PEERS), {
    releases: [RELEASED, FIRST_RELEASE],
    rounds: sized(45, 1),
  });

/** `Compiler.edit` in two files, turn about. */
export async function compareEdits(source, other) {
  const turnIn = async (each, release) => {
    const subject = new Subject(await openFile(each, release), each);
    return () => subject.edit();
  };
  const contenders = {
    srcd: await turnIn(source),
    [other.input]: await turnIn(other),
    [RELEASED]: await turnIn(source, RELEASED),
  };
  const { srcd, ...against } = await interleave(contenders, SCHEDULE);
  return { input: source.input, srcd, against };
}
