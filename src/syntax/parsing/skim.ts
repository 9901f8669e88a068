import { compileFunction } from "node:vm";

/**
 * Has V8 parse the body of a function, and never runs it.
 *
 * @throws {SyntaxError}
 */
export function skim(body: string, parameters: string[] = []): void {
  // From Node 22, V8 keeps every text that it is given in a cache, unless the call has a context
  // extension.
  compileFunction(body, parameters, { contextExtensions: [{}] });
}
