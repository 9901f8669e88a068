// Whole-file transforms with a map, in this process, each doing the least that gives runnable code.
import assert from "node:assert/strict";
import swc from "@swc/core";
import esbuild from "esbuild";
import { transformSync } from "oxc-transform";
import ts from "typescript";
import { timed } from "./samples.js";
import { sized } from "./settings.js";

/** Even a peer that takes seconds gives this many samples. */
const MIN_SAMPLES = sized(3, 1);

export const PEERS = {
  oxc(file, text, { experimentalDecorators } = {}) {
    const decorator = experimentalDecorators && { legacy: true, emitDecoratorMetadata: true };
    const { code, map, errors } = transformSync(file, text, { sourcemap: true, decorator });
    return { code, map: errors.length === 0 && map.mappings };
  },
  swc(filename, text) {
    const jsc = { parser: { syntax: "typescript" }, target: "esnext" };
    const bare = { swcrc: false, configFile: false, inlineSourcesContent: false };
    return swc.transformSync(text, { filename, jsc, sourceMaps: true, ...bare });
  },
  esbuild: (_, text) =>
    esbuild.transformSync(text, { loader: "ts", sourcemap: true, sourcesContent: false }),
  "TypeScript 6"(fileName, text) {
    const { outputText, sourceMapText } = ts.transpileModule(text, {
      fileName,
      compilerOptions: { target: "esnext", module: "esnext", sourceMap: true },
      jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
    });
    return { code: outputText, map: sourceMapText };
  },
};

/**
 * A contender that transforms the texts of each round's edits, for as long as its share of
 * `budgetMs` lasts. A slow peer therefore sits out some rounds, spread evenly over the run.
 */
export function peerTurns(name, { file, compilerOptions }, stepsOf, { rounds, budgetMs }) {
  let spent = 0;
  let count = 0;
  return (round) => {
    const samples = [];
    const share = (round + 1) / rounds;
    const isDue = () => spent < budgetMs * share || count < MIN_SAMPLES * share;
    if (round < -1) return samples;
    for (const { text, marker } of stepsOf(round)) {
      if (round < 0 ? spent > budgetMs / 4 : !isDue()) break;
      const [ms, { code, map }] = timed(() => PEERS[name](file, text, compilerOptions));
      assert(code.includes(marker) && map, `${name} lost ${marker} in ${file}`);
      samples.push(ms);
      spent += ms;
      count++;
    }
    if (round < 0) spent = count = 0;
    return samples;
  };
}
