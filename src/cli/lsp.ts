import { Console } from "node:console";
import { serve } from "../lsp/server.js";

/** The protocol decides when the process ends, and with what status. */
export async function run(): Promise<number> {
  // One stray line on standard output would break the editor's parser.
  globalThis.console = new Console(process.stderr);
  await serve(process.stdin, process.stdout);
  return new Promise(() => {});
}
