// A thread that compiles for `srcd build`.
import { CachedCompiler } from "./compiler.js";
import { serve } from "./crew-thread.js";
import { loadCompiler } from "./toolchain.js";

await serve((store, host, project) => {
  const compiler = new CachedCompiler(store, host, project);
  // Now, so that the main thread never waits for this.
  loadCompiler(store);
  return (file) => {
    compiler.surfaceOf(file);
    compiler.release(file);
  };
});
