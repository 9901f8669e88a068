import { expect, test } from "vitest";
import { readArchives } from "../support/archive.js";
import { Process, REPO, Scratch } from "../support/project.js";
import { scenarioOf, shrink } from "./shrink.js";
import { compilerFactory, Trial } from "./trial.js";

test("a short run finds no difference from a clean build", async () => {
  const args = ["test/fuzz/main.js", "--seed", "2029", "--edits", "2000"];
  const { status, stdout } = await new Process(args, { cwd: REPO }).finish();
  expect(stdout).toMatch(/2000 edits \(\d{3,} compiled, \d{3,} had errors\).* 0 differed/);
  expect(status).toBe(0);
});

test("a fault is found, and shrunk to a scenario", () => {
  const create = compilerFactory({});
  const faulty = () => {
    const compiler = create({});
    const update = compiler.update.bind(compiler);
    compiler.update = (file, text) =>
      update(file, compiler.output(file) ? text.replace("7", "1") : text);
    return new Trial(create, compiler);
  };
  const version = (value: string) => ({
    file: "main.ts",
    text: `const before = 0;\nexport function f() {\n  return ${value};\n}\nuse(before);\n`,
  });
  const saves = ["1", "2", "(", "3", "7"].map(version);
  const trial = faulty();
  const differences = saves.map((save) => trial.save(save));
  expect(differences.map((each) => each?.kind)).toEqual([...Array(4), "output"]);

  const shrunk = shrink({ options: {}, saves, difference: differences.at(-1) }, faulty);
  const scratch = new Scratch({ "found.txt": scenarioOf(shrunk, "found") });
  const [[, sections]] = readArchives(scratch.root);
  expect(sections.map(({ part }) => part("main.ts"))).toEqual(["\n", "function f(){7}\n"]);
});
