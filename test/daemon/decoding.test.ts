import fc from "fast-check";
import { expect, test } from "vitest";
import { isSameText } from "../../dist/daemon/pieces.js";
import { decode } from "../../dist/project/decode.js";
import { memoryCompiler } from "../support/memory.js";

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

test("a save whose change is known compiles without reading the whole text", async () => {
  const compiler = await memoryCompiler();
  const before = "export function answer() {\n  return 1;\n}\n";
  compiler.update("/a.ts", before);
  const start = before.indexOf("1");
  const change = { start, end: start + 1, text: "42" };
  // Reading any part of a joined string makes V8 copy all of it, which a test cannot see.
  const unreadable = new Proxy({}, { get: (_, key) => expect.unreachable(`read ${String(key)}`) });
  expect(compiler.save("/a.ts", unreadable, { before, change }).compiled).toEqual(["answer"]);
  expect(compiler.output("/a.ts").code).toContain("return 42;");
});

test("two outputs are compared by their text, however they are divided", () => {
  const pieces = fc.array(fc.constantFrom("", "a", "b", "ab", "ba"), { maxLength: 4 });
  fc.assert(
    fc.property(pieces, pieces, (a, b) => isSameText(a, b) === (a.join("") === b.join(""))),
    { seed: 1, numRuns: 2000 },
  );
});
