import { expect, test } from "vitest";
import { Process, REPO } from "../support/project.js";

test("npm start shows a move, a body edit, an import and a method, and ends", async () => {
  const { status, stdout } = await new Process(["examples/live/tour.js"], { cwd: REPO }).finish();
  expect(status).toBe(0);
  expect(stdout.match(/\w[\w ]*, \w+! .*|compiled .+, moved \d+|ran .+/g)).toEqual([
    "Hello, Ada! (greeting 1, from src/greet.ts:7:64)",
    "Hello, Ada! (greeting 1, from src/greet.ts:7:64)",
    "compiled nothing, moved 2",
    "Hello, Grace! (greeting 2, from src/greet.ts:9:64)",
    "compiled Greeter.greet, moved 0",
    "Welcome back, Ada! (greeting 3, from src/greet.ts:9:71)",
    "ran Greeter.greet",
    "compiled <module>, Greeter.hail, Greeter.greet, moved 1",
    "Welcome back, GRACE! (greeting 4, from src/greet.ts:14:82)",
    "ran Greeter.greet, Greeter.hail",
  ]);
});
