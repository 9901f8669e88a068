// Asks V8 what is still reachable. That takes a full collection, so it is done only after a patch
// that may have left something behind. Recording objects as they are made would slow every call.
import { defineProperty, deleteProperty, stringify } from "./builtins.js";

/** The inspector reaches a value only through an expression. */
const KEY = "srcd.heap";

/** The reachable objects that inherit from `prototype`. None where Node allows no inspector. */
export function instancesOf(prototype: object): object[] {
  const exchange: { prototype: object; found: object[] } = { prototype, found: [] };
  defineProperty(globalThis, KEY, { value: exchange, configurable: true });
  try {
    const session = new (process.getBuiltinModule("inspector").Session)();
    session.connect();
    // A session in its own thread answers before `post` returns.
    const idFrom = (method: string, given: object, field: string): string | undefined => {
      let id: string | undefined;
      session.post(method, given, (_, answer) => {
        id = (answer as Record<string, { objectId?: string }> | undefined)?.[field]?.objectId;
      });
      return id;
    };
    const expression = `globalThis[${stringify(KEY)}].prototype`;
    const prototypeObjectId = idFrom("Runtime.evaluate", { expression }, "result");
    const objectId = idFrom("Runtime.queryObjects", { prototypeObjectId }, "objects");
    const functionDeclaration = `function () { globalThis[${stringify(KEY)}].found = this; }`;
    session.post("Runtime.callFunctionOn", { objectId, functionDeclaration });
    session.disconnect();
  } catch {
    // Without an inspector, no instances are found.
  }
  deleteProperty(globalThis, KEY);
  return exchange.found;
}
