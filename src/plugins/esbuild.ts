// The `srcd/esbuild` entry.
import { extname } from "node:path";
import type { OnLoadArgs, Plugin, PluginBuild } from "esbuild";
import { createEsbuildPlugin, type UnpluginBuildContext } from "unplugin";
import { TABLE_QUERY } from "../project/paths.js";
import { compile, deliver, requestOf, SCRIPT, loaderSyntaxOf } from "./load.js";
import { BundledModules } from "./modules.js";
import type { PluginOptions } from "./options.js";

export type { PluginOptions };

/** Compiles a bundle's TypeScript with srcd. One plugin keeps its compilers from build to build. */
export default function srcd(options: PluginOptions = {}): Plugin {
  const modules = new BundledModules(options);
  const plugin = createEsbuildPlugin(() => ({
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
      loader: (_code, path) => loaderSyntaxOf(path),
      // unplugin's `resolveId` would use a namespace, whose paths esbuild prints in full.
      setup(build) {
        build.onResolve({ filter: /\?srcd-table$/, namespace: "file" }, ({ importer }) => ({
          path: importer,
          suffix: TABLE_QUERY,
        }));
      },
    },
  }))();
  return { ...plugin, setup: (build) => plugin.setup(loadingOnlyCode(build)) };
}

/** A source may be imported for its text or bytes. unplugin's `load` is not told, so it is not asked. */
function loadingOnlyCode(build: PluginBuild): PluginBuild {
  const isCode = ({ path, with: attributes }: OnLoadArgs): boolean =>
    attributes["type"] === undefined &&
    /^(?:[jt]sx?|default)$/.test(build.initialOptions.loader?.[extname(path)] ?? "default");
  return {
    ...build,
    onLoad: (options, load) => build.onLoad(options, (args) => (isCode(args) ? load(args) : null)),
  };
}

function isBundling(context: UnpluginBuildContext): boolean {
  const native = context.getNativeBuildContext?.();
  return native?.framework === "esbuild" && !!native.build.initialOptions.bundle;
}
