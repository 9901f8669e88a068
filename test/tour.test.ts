import { expect, test } from "vitest";
import { Process, REPO } from "./support/project.js";

test("npm start shows a move and a body edit, and ends", async () => {
  const { status, stdout } = await new Process(["examples/live/tour.js"], { cwd: REPO }).finish();
  expect(status).toBe(0);
  expect(stdout.match(/\w[\w ]*, \w+! .*|compiled \w+, moved \d+/g)).toEqual([
    "Hello, Ada! (greeting 1, from src/greet.ts:6:56)",
    "Hello, Ada! (greeting 1, from src/greet.ts:6:56)",
    "compiled nothing, moved 1",
    "Hello, Grace! (greeting 2, from src/greet.ts:8:56)",
    "compiled greet, moved 0",
    "Welcome back, Ada! (greeting 3, from src/greet.ts:8:63)",
  ]);
});
