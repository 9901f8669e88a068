import { expect, test } from "vitest";
import { lineFollower } from "../../dist/lsp/follow-line.js";

test.each([
  ["edits on both sides", "a b c", "x a b y c z", [2, 3, 5]],
  ["a deleted line", "a b c", "a c", [1, undefined, 2]],
  ["an edited line with a new one above it", "a f(1) c", "a //note f(2) c", [1, 3, 4]],
  ["lines that became one", "a b c d", "a x d", [1, 2, 2, 3]],
])("%s", (_, before, after, expected) => {
  const follow = lineFollower(before.replaceAll(" ", "\n"), after.replaceAll(" ", "\r\n"));
  expect(expected.map((_, index) => follow(index + 1))).toEqual(expected);
});
