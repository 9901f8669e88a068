import fc from "fast-check";
import { expect, test } from "vitest";
import { isSameText } from "../../dist/daemon/pieces.js";
import { decode } from "../../dist/project/decode.js";

const piece = fc.constantFrom("a", "b\n", "é", "è", "─", "😀", "😁", "\uFEFF", "x".repeat(700));
const text = fc.array(piece).map((pieces) => pieces.join(""));

test("decoding what a save changed gives what decoding the whole file does", () => {
  let partial = 0;
  const save = fc.tuple(text, fc.option(fc.nat(9)));
  fc.assert(
    fc.property(text, text, fc.array(save, { minLength: 4 }), (head, tail, saves) => {
      let before;
      for (const [middle, damaged] of saves) {
        const bytes = Buffer.from(head + middle + tail);
        if (damaged === 0) bytes[bytes.length >> 1] = 0xc3;
        const whole = decode("/a.ts", bytes);
        before = decode("/a.ts", bytes, before);
        expect([before.text, before.warning]).toEqual([whole.text, whole.warning]);
        if (before.edit) partial++;
      }
    }),
    { seed: 1 },
  );
  expect(partial).toBeGreaterThan(50);
});

test("two outputs are compared by their text, however they are divided", () => {
  const pieces = fc.array(fc.constantFrom("", "a", "b", "ab", "ba"), { maxLength: 4 });
  fc.assert(
    fc.property(pieces, pieces, (a, b) => isSameText(a, b) === (a.join("") === b.join(""))),
    { seed: 1, numRuns: 2000 },
  );
});
