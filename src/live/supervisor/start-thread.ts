// A thread that compiles live code for a first start.
import { CachedFiles } from "../../cache/cached-files.js";
import { entryOf } from "../../cache/entry.js";
import { servePool } from "../../cache/pool-thread.js";
import { Packages } from "../../project/packages.js";
import { liveKind, Versions, withVersion } from "./versions.js";

await servePool((store, host, project) => {
  const files = new CachedFiles(store, host, project, liveKind());
  const { compiler } = files;
  const versions = new Versions(project, store, new Packages());
  return (file) => {
    const text = host.read(file);
    if (text === undefined) return;
    compiler.update(file, text);
    const entry = entryOf(compiler, file);
    const version = entry.output && versions.fromCompiler(compiler, file, text);
    if (version) files.write(files.keyOf(file, text), withVersion(entry, version));
    compiler.release(file);
  };
});
