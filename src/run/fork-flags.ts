// A fork with its own `execArgv` loses the `--import` that lets it load the project's sources.
import type { ForkOptions } from "node:child_process";
import Module from "node:module";

const IN_PACKAGE = /(?:^|[\\/])node_modules[\\/]/;
/** srcd cannot run under these: it reads its own files, and hashes with WebAssembly. */
const CONFINING = /^--(?:(?:experimental.)?permission|jitless|no.?expose.wasm)$/;
/** These may bring another loader, such as tsx, which would compile srcd's own modules too. */
const LOADING = /^(?:-r|--require|--import|--(?:experimental.)?loader)(?:=|$)/;

/** Where the options stand among `fork`'s arguments, since the array before them is optional. */
export const optionsIndex = ({ 1: second }: unknown[]): 1 | 2 =>
  Array.isArray(second) || second === undefined || second === null ? 2 : 1;

/** Puts `preload` back among `fork`'s arguments, for a child of the program's own that can load it. */
export function restorePreload(args: unknown[], preload: string): void {
  const at = optionsIndex(args);
  const options = (args[at] ?? {}) as ForkOptions;
  const { execArgv, execPath = process.execPath } = options;
  if (!Array.isArray(execArgv) || execArgv.includes(preload)) return;
  if (execPath !== process.execPath || IN_PACKAGE.test(String(args[0]))) return;
  if (execArgv.some((flag) => CONFINING.test(flag) || LOADING.test(flag))) return;
  args[at] = { ...options, execArgv: ["--import", preload].concat(execArgv) };
}

export function passToForks(preload: string): void {
  const childProcess = process.getBuiltinModule("child_process");
  childProcess.fork = new Proxy(childProcess.fork, {
    apply(fork, self, args) {
      restorePreload(args, preload);
      return Reflect.apply(fork, self, args);
    },
  });
  Module.syncBuiltinESMExports();
}
