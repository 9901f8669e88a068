// A thread that compiles for `srcd build`.
import { CachedCompiler } from "./compiler.js";
import { servePool } from "./pool-thread.js";
import { loadCompiler } from "./toolchain.js";

await servePool((store, host, project) => {
  const compiler = new CachedCompiler(store, host, project);
  // Now, so that the main thread never waits for this.
  loadCompiler(store);
  return (file) => {
    compiler.surfaceOf(file);
    compiler.release(file);
  };
});
