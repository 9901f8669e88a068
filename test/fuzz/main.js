// Looks for an edit after which the compiler differs from a clean build, in its outputs or errors.
//
//   npm run fuzz -- [--edits N] [--seconds N] [--seed N] [--from SESSION] [--failures N]
//
// It stops at whichever limit comes first, and by default after a minute or at the first failure.
// A failure is shrunk, and written to .scratch/fuzz as a file to move to test/scenarios.
import fs from "node:fs";
import { register } from "node:module";
import path from "node:path";
import { parseArgs } from "node:util";
import { setFlagsFromString } from "node:v8";

// Nearly everything here dies young.
setFlagsFromString("--semi-space-growth-factor=16");
register("./hooks.js", import.meta.url);
const { runSession } = await import("./session.js");
const { scenarioOf, shrink } = await import("./shrink.js");

const FOLDER = path.join(import.meta.dirname, "../../.scratch/fuzz");
const PROGRESS_EVERY = 50_000;

function readOptions() {
  const names = ["edits", "seconds", "seed", "from", "failures"];
  const options = Object.fromEntries(names.map((name) => [name, { type: "string" }]));
  try {
    const entries = Object.entries(parseArgs({ options }).values).map(([name, value]) => {
      if (!/^\d+$/.test(value)) throw new Error(`--${name} takes a whole number.`);
      return [name, Number(value)];
    });
    return Object.fromEntries(entries);
  } catch (error) {
    console.error(error.message);
    process.exit(2);
  }
}

function report(failure, name) {
  const { saves, difference, isScenario } = failure;
  const file = path.join(FOLDER, `${name}.txt`);
  fs.mkdirSync(FOLDER, { recursive: true });
  fs.writeFileSync(file, scenarioOf(failure, difference.kind));
  console.log(`\n${path.relative(".", file)}: ${difference.kind}`);
  if (!isScenario) console.log("The fault needs these exact saves, which a scenario cannot spell.");
  const { actual, expected } = difference;
  for (const { file, text, edits } of saves)
    console.log(`  ${file}`, JSON.stringify(edits ?? text));
  console.log("  actual  ", JSON.stringify(actual));
  console.log("  expected", JSON.stringify(expected));
}

const {
  edits = Infinity,
  seconds = edits === Infinity ? 60 : Infinity,
  seed = Date.now() % 1e9,
  from = 0,
  failures = 1,
} = readOptions();
const tally = { compiled: 0, broken: 0 };
const done = () => tally.compiled + tally.broken;
const summary = () =>
  `Seed ${seed}: ${done()} edits (${tally.compiled} compiled, ${tally.broken} had errors) ` +
  `in ${Math.round(process.uptime())} s, and ${failed} differed from a clean build.`;
let failed = 0;

console.log(`Seed ${seed}`);
for (let index = from; done() < edits && process.uptime() < seconds && failed < failures; index++) {
  const before = done();
  const failure = runSession(seed, index, tally, edits - before);
  if (failure) {
    failed++;
    report(shrink(failure), `seed-${seed}-from-${index}`);
  }
  if (done() < edits && done() % PROGRESS_EVERY < before % PROGRESS_EVERY) console.log(summary());
}
console.log(summary());
process.exitCode = failed > 0 ? 1 : 0;
