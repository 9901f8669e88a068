import { LoadError, type Provider } from "../../run/provider.js";
import { ask } from "./ask.js";

/** Gets a live program's code from srcd, which must know just what the program has. */
export function createProvider(): Provider {
  return {
    resolve: (specifier, importer, conditions) =>
      ask("resolve", specifier, importer, conditions) ?? undefined,
    load(file) {
      const answer = ask("load", file);
      if (answer && "fault" in answer) throw new LoadError(answer.fault, answer.problems);
      return answer ?? undefined;
    },
  };
}
