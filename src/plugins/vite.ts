// The `srcd/vite` entry.
import { fileURLToPath } from "node:url";
import { createVitePlugin, type UnpluginOptions } from "unplugin";
import * as vite from "vite";
import { isWithin, TABLE_QUERY } from "../project/paths.js";
import type { CompiledMap } from "../runtime/frames.js";
import { FRAMES_COMMENT } from "./frames-comment.js";
import { HotModules } from "./hot.js";
import { compile, deliver, requestOf, SCRIPT, loaderSyntaxOf } from "./load.js";
import { BundledModules } from "./modules.js";
import type { PluginOptions } from "./options.js";

export type { PluginOptions };

/** The ids that Vite's own TypeScript transform must pass over: absolute, and in no package. */
const OWN_TYPESCRIPT = /^(?![^?]*\/node_modules\/)(?:[A-Za-z]:)?\/[^?]*\.(?:[cm]?ts|tsx)(?:\?|$)/;

/** Vite 8 compiles with Oxc, and earlier versions with esbuild. */
const TRANSFORMER = "rolldownVersion" in vite ? "oxc" : "esbuild";

/** Compiles a Vite or Vitest project's TypeScript with srcd. */
export default function srcd(options: PluginOptions = {}): vite.Plugin {
  const modules = new BundledModules(options);
  return createVitePlugin(() => pluginFor(modules))() as vite.Plugin;
}

function pluginFor(modules: BundledModules): UnpluginOptions {
  const hotModules = new WeakMap<vite.DevEnvironment, HotModules>();
  const loaded = new Set<string>();
  let server: vite.ViteDevServer | undefined;
  let isVitest = false;

  function hotIn(environment: vite.Environment): HotModules | undefined {
    if (environment.mode !== "dev") return undefined;
    if (!hotModules.has(environment))
      hotModules.set(environment, new HotModules(environment, modules));
    return hotModules.get(environment);
  }

  const hooks: Partial<vite.Plugin> & VitestHooks = {
    config: (config) => ({
      ...(config[TRANSFORMER] !== false && { [TRANSFORMER]: { exclude: [OWN_TYPESCRIPT] } }),
      // A build bundles each worker apart, with plugins of its own.
      worker: { plugins: () => [createVitePlugin(() => pluginFor(modules))()] },
    }),

    configureServer(given) {
      server = given;
      modules.isBundled = false;
    },

    configureVitest(context) {
      isVitest = true;
      context.project.config.setupFiles.unshift(
        vite.normalizePath(fileURLToPath(new URL("vitest-frames.js", import.meta.url))),
      );
      // Vitest's disk cache is keyed by a file's own text, but its output also depends on its callees.
      const defineCacheKey =
        context.defineCacheKeyGenerator ?? context.experimental_defineCacheKeyGenerator;
      defineCacheKey?.(({ id }) => (OWN_TYPESCRIPT.test(id) ? false : undefined));
    },

    resolveId: {
      filter: { id: /^\.\/[^/]*\?srcd-table$/ },
      handler(id, importer) {
        const isTable = id.startsWith("./") && id.endsWith(TABLE_QUERY);
        const source = isTable && importer && requestOf(importer);
        return source ? source.path + TABLE_QUERY : undefined;
      },
    },

    load: {
      filter: { id: SCRIPT },
      async handler(id) {
        const request = requestOf(id);
        if (!request || isWithheld(this.environment, request.path)) return undefined;
        const hot = hotIn(this.environment);
        const watch = (file: string): void => {
          if (!hot) this.addWatchFile(file);
          else if (!isWithin(server!.config.root, file)) server!.watcher.add(file);
        };
        if (hot) modules.refresh([request.path]);
        const compiled = await compile(modules, request, watch);
        if (!compiled) return undefined;
        loaded.add(id);
        let addition = hot?.serve(request.path, request.isTable, compiled) ?? "";
        const { code, map } = deliver(compiled, request, this);
        if (isVitest && !request.isTable) addition += framesComment(compiled.output!.map);
        return {
          code: code + addition,
          map,
          moduleType: loaderSyntaxOf(request.path),
        };
      },
    },

    // TypeScript that another plugin supplied has no file for srcd to read, so it goes back to Vite.
    transform: {
      filter: { id: OWN_TYPESCRIPT },
      async handler(code, id) {
        if (loaded.has(id) || !OWN_TYPESCRIPT.test(id) || !requestOf(id)) return undefined;
        const transform = TRANSFORMER === "oxc" ? vite.transformWithOxc : vite.transformWithEsbuild;
        const result = await transform(code, id);
        return { code: result.code, map: result.map, moduleType: "js" };
      },
    },

    watchChange(file) {
      modules.refresh([file]);
      for (const environment of Object.values(server?.environments ?? {})) {
        hotModules.get(environment)?.invalidate();
      }
    },

    async hotUpdate({ type, file, modules: nodes, read }) {
      // The first look may have caught the file empty, half way through a save. `read` waits for that.
      if (type === "update" && requestOf(file)) await Promise.resolve(read()).catch(() => {});
      modules.refresh([file]);
      return hotModules.get(this.environment)?.update(file, nodes);
    },
  };
  return { name: "srcd", enforce: "pre", buildStart: () => modules.refresh(), vite: hooks };
}

/** A plugin that reads a file for a browser must keep to `server.fs` itself. Vite then refuses it. */
function isWithheld(environment: vite.Environment, path: string): boolean {
  const isPage = environment.mode === "dev" && environment.config.consumer === "client";
  return isPage && !vite.isFileLoadingAllowed(environment.config, path);
}

function framesComment(map: string): string {
  const extension = JSON.stringify((JSON.parse(map) as CompiledMap).x_srcd);
  return `${FRAMES_COMMENT}${encodeURIComponent(extension)}\n`;
}

/** The part of Vitest's plugin interface that is used here, so that Vitest need not be installed. */
interface VitestHooks {
  configureVitest(context: {
    project: { config: { setupFiles: string[] } };
    defineCacheKeyGenerator?: DefineCacheKey;
    /** Its name before Vitest 5. */
    experimental_defineCacheKeyGenerator?: DefineCacheKey;
  }): void;
}

type DefineCacheKey = (generate: (module: { id: string }) => false | undefined) => void;
