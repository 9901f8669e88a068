// A thread that compiles live code for a first start.
import { servePool } from "../../cache/pool-thread.js";
import { loadCompiler } from "../../cache/toolchain.js";
import { Packages } from "../../project/packages.js";
import { Versions } from "./versions.js";

await servePool((store, host, project) => {
  const compiler = new (loadCompiler(store))(host, project.options, project.srcd);
  const versions = new Versions(project, store, host, new Packages());
  return (file) => {
    const text = host.read(file);
    if (text === undefined) return;
    const { diagnostics } = compiler.update(file, text);
    if (compiler.output(file)) {
      const version = versions.fromCompiler(compiler, file, text);
      const [surface, questions] = [compiler.surface(file), compiler.questions(file)];
      versions.store(file, { version, diagnostics, surface, questions });
    }
    compiler.release(file);
  };
});
