// The `srcd/esbuild` entry.
import type { Plugin } from "esbuild";
import { createEsbuildPlugin, type UnpluginBuildContext } from "unplugin";
import { TABLE_QUERY } from "../project/placement.js";
import { compile, deliver, requestOf, SCRIPT, syntaxOf } from "./load.js";
import { Modules } from "./modules.js";
import type { PluginOptions } from "./options.js";

export type { PluginOptions };

/** Compiles a bundle's TypeScript with srcd. One plugin keeps its compilers from build to build. */
export default function srcd(options: PluginOptions = {}): Plugin {
  const modules = new Modules(options);
  return createEsbuildPlugin(() => ({
    name: "srcd",
    buildStart: () => modules.refresh(),
    async load(id) {
      const request = requestOf(id);
      const watch = (file: string): void => this.addWatchFile(file);
      const compiled = request && (await compile(modules, request, watch));
      if (!compiled) return undefined;
      if (compiled.output?.table && !isBundling(this)) {
        this.error(
          `srcd/esbuild needs "bundle": true, since ${request.path} imports a table. For separate files, use srcd build.`,
        );
      }
      return deliver(compiled, request, this);
    },
    esbuild: {
      onLoadFilter: SCRIPT,
      loader: (_code, path) => syntaxOf(path),
      // unplugin's `resolveId` would use a namespace, whose paths esbuild prints in full.
      setup(build) {
        build.onResolve({ filter: /\?srcd-table$/, namespace: "file" }, ({ importer }) => ({
          path: importer,
          suffix: TABLE_QUERY,
        }));
      },
    },
  }))();
}

function isBundling(context: UnpluginBuildContext): boolean {
  const native = context.getNativeBuildContext?.();
  return native?.framework === "esbuild" && !!native.build.initialOptions.bundle;
}
