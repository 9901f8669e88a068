// How an output takes the place of the last one.
import fs from "node:fs";
import { expect, test } from "vitest";
import { buildIn, constant, project, startPatched } from "../support/daemon.js";

test.each([0o775, 0o666, 0o600, 0o2775])("an output keeps mode %d", async (mode) => {
  const scratch = project({ "src/a.ts": constant(1) });
  const output = scratch.path("dist/a.js");
  await buildIn(scratch);
  if (process.getuid!() === 0) fs.chownSync(output, 1234, 5678);
  fs.chmodSync(output, mode);
  const { uid, gid } = fs.statSync(output);
  scratch.write({ "src/a.ts": constant(2) });
  await buildIn(scratch);
  expect(scratch.read("dist/a.js")).toContain("value = 2");
  expect(fs.statSync(output)).toMatchObject({ uid, gid, mode: fs.constants.S_IFREG | mode });
});

const holding = (times: number) => `for (const name of ["renameSync", "unlinkSync"]) {
  let left = ${times};
  fs[name] = (...paths) => {
    if (paths.at(-1).endsWith(".js") && left-- > 0) throw fault("EPERM", "operation not permitted");
    return real[name](...paths);
  };
}`;

test("an output that is held for a moment is replaced, or deleted", async () => {
  const scratch = project({ "src/a.ts": constant(1), "src/b.ts": constant(1) });
  await buildIn(scratch);
  scratch.write({ "src/a.ts": constant(2) });
  scratch.remove("src/b.ts");
  expect((await startPatched(scratch, holding(5), "build").finish()).status).toBe(0);
  expect(scratch.read("dist/a.js")).toContain("value = 2");
  expect(scratch.exists("dist/b.js")).toBe(false);
});

test("one that is held for good is reported, and stays as it was", async () => {
  const scratch = project({ "src/a.ts": constant(1) });
  await buildIn(scratch);
  const before = scratch.snapshot();
  scratch.write({ "src/a.ts": constant(2) });
  const { status, stdout, stderr } = await startPatched(
    scratch,
    holding(Infinity),
    "build",
  ).finish();
  expect(status).toBe(2);
  expect(stdout + stderr).toContain("Cannot write dist/a.js: operation not permitted (EPERM).");
  expect(scratch.snapshot()).toEqual(before);
});
