import fs from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import {
  buildIn,
  coldBuild,
  constant,
  project,
  settles,
  startPatched,
  TSCONFIG,
  watching,
  withSites,
} from "../support/daemon.js";
import type { Scratch } from "../support/project.js";

const folder = fc.constantFrom("src/a", "src/a/b", "src/c d");
const file = fc
  .tuple(
    fc.oneof(fc.constant("src"), folder),
    fc.constantFrom("a.ts", "index.ts", "m.mts", "a.tsx"),
  )
  .map((parts) => parts.join("/"));
const text = fc.oneof(fc.nat(999).map(constant), fc.nat(3).map(withSites));
const operation = fc.oneof(
  { weight: 4, arbitrary: fc.tuple(fc.constantFrom("write", "replace"), file, text) },
  { weight: 2, arbitrary: fc.tuple(fc.constant("move"), file, file) },
  fc.tuple(fc.constant("move"), folder, folder),
  fc.tuple(fc.constant("remove"), fc.oneof(file, folder), fc.constant("")),
  fc.tuple(fc.constant("break"), file, text),
  fc.tuple(
    fc.constant("configure"),
    fc.constantFrom("sourceMap", "inlineSourceMap"),
    fc.constant(""),
  ),
);

/** Asynchronous calls in between give the daemon uneven amounts of time. */
async function perform(scratch: Scratch, [kind, path, value]: [string, string, string]) {
  if (kind === "write") scratch.write({ [path]: value });
  if (kind === "remove") scratch.remove(path);
  if (kind === "replace") {
    scratch.write({ [`${path}.tmp`]: value });
    await fs.promises.rename(scratch.path(`${path}.tmp`), scratch.path(path));
  }
  if (kind === "break") {
    scratch.write({ [path]: "function (" });
    await fs.promises.truncate(scratch.path(path));
    await fs.promises.writeFile(scratch.path(path), value);
  }
  if (kind === "move" && scratch.exists(path) && !`${value}/`.startsWith(`${path}/`)) {
    scratch.move(path, "../moving");
    scratch.remove(value);
    scratch.move("../moving", value);
  }
  if (kind === "configure") {
    const { compilerOptions } = JSON.parse(scratch.read("tsconfig.json"));
    compilerOptions[path] = !compilerOptions[path];
    scratch.write({ "tsconfig.json": { ...TSCONFIG, compilerOptions } });
  }
  await fs.promises.readdir(scratch.root, { recursive: true }).catch(() => {});
}

const seeds = process.env.SRCD_SEEDS?.split(",").map(Number) ?? [1, 2];

test.each(seeds)(
  "random file operations and kills settle to a cold build (seed %i)",
  async (seed) => {
    const scratch = project({ "src/keep.ts": constant(0), "dist/theirs.js": "not srcd's" });
    const round = fc.record({
      operations: fc.array(operation, { minLength: 6, maxLength: 14 }),
      killAt: fc.nat(30),
    });
    let daemon = await watching(scratch);
    for (const { operations, killAt } of fc.sample(round, { seed, numRuns: 12 })) {
      for (const [i, step] of operations.entries()) {
        await perform(scratch, step);
        if (i === killAt) await daemon.kill("SIGKILL");
      }
      if (killAt < operations.length) daemon = await watching(scratch);
      await settles(scratch, { "theirs.js": "not srcd's" });
      expect(daemon.stderr).toBe("");
    }
  },
);

test("after a kill at any write, code has its table, and the next build is right", async () => {
  const before = { "src/grow.ts": withSites(1), "src/gone/a.ts": withSites(1) };
  for (let step = 1; ; step++) {
    const scratch = project(before);
    await buildIn(scratch);
    const old = scratch.snapshot();
    scratch.remove("src/gone");
    scratch.write({ "src/grow.ts": withSites(2), "src/new/b.ts": withSites(1) });
    const fresh = await coldBuild(scratch);
    const patch = `let left = ${step};
      for (const name of ["renameSync", "unlinkSync", "rmdirSync", "appendFileSync"]) {
        fs[name] = (...args) => (--left === 0 && process.kill(process.pid, "SIGKILL"), real[name](...args));
      }`;
    const { status } = await startPatched(scratch, patch, "build").finish();

    const now = scratch.snapshot();
    for (const stem of ["grow", "gone/a", "new/b"].filter((each) => `${each}.js` in now)) {
      // Every table here grows or stays, so the new one serves old code too.
      const [code, table] = [`${stem}.js`, `${stem}.srcd.js`];
      const serving = now[code] === old[code] ? [old[table], fresh[table]] : [fresh[table]];
      expect(serving.filter(Boolean)).toContain(now[table]);
    }
    // The sources change again, so that what the killed build was writing is now stale.
    scratch.remove("src/new");
    await buildIn(scratch);
    expect(scratch.snapshot()).toEqual(await coldBuild(scratch));
    if (status === null) continue;
    expect({ status, killed: step > 10 }).toEqual({ status: 0, killed: true });
    return;
  }
});
