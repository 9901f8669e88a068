import type { Host } from "../compiler/host.js";
import type { ReadProject } from "../project/load.js";
import { folderOf } from "../project/paths.js";
import type { Project } from "../project/project.js";
import { loadHasher } from "../syntax/text/hash.js";
import { CachedCompiler } from "./compiler.js";
import { cacheFolder } from "./folder.js";
import { readProject } from "./projects.js";
import { ResumingCompiler } from "./resuming.js";
import { Store } from "./store.js";

/** Projects and compilers that load TypeScript only for what the disk cache does not hold. */
export class Cache {
  readonly #isEnabled: boolean;
  readonly #stores = new Map<string, Store>();

  /** One that is not enabled does the same work, and neither reads nor writes the disk cache. */
  static async open(isEnabled: boolean): Promise<Cache> {
    await loadHasher();
    return new Cache(isEnabled);
  }

  /** `loadHasher` must have finished. `open` sees to that. */
  constructor(isEnabled: boolean) {
    this.#isEnabled = isEnabled;
  }

  readonly readProject: ReadProject = (configFile, overrides, files) =>
    readProject(this.storeFor(folderOf(configFile)), configFile, overrides, files);

  compiler(host: Host, project: Project): CachedCompiler {
    return new CachedCompiler(this.storeFor(project.root), host, project);
  }

  resumingCompiler(host: Host, project: Project): ResumingCompiler {
    return new ResumingCompiler(this.storeFor(project.root), host, project);
  }

  storeFor(root: string): Store | undefined {
    const folder = this.#isEnabled ? cacheFolder(root) : undefined;
    if (folder === undefined) return undefined;
    if (!this.#stores.has(folder)) this.#stores.set(folder, new Store(folder));
    return this.#stores.get(folder);
  }
}
