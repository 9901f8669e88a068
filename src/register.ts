// The `srcd/register` entry, for `node --import`. `srcd run` gives its options in this module's URL,
// which workers and forked processes inherit with Node's other flags.
import { isMainThread } from "node:worker_threads";
import { exitOnLoadError, type ProviderData } from "./run/own-provider.js";
import { passToForks } from "./run/fork-flags.js";
import { installHooks } from "./run/install.js";
import { followParent } from "./run/parent.js";
import { sharedSet } from "./run/shared-set.js";
import { informSourceMapSupport } from "./run/source-map-support.js";

const query = new URL(import.meta.url).searchParams;
const data: ProviderData = {
  project: query.get("project") ?? undefined,
  cache: !query.has("no-cache"),
  json: query.has("json"),
  isCommonJs: query.has("commonjs"),
  shown: sharedSet("srcd.warnings"),
};

if (isMainThread) {
  followParent();
  exitOnLoadError(data);
}
// Only `srcd run` names this module by its URL. A flag that the user gave follows Node's rules.
if (process.execArgv.includes(import.meta.url)) passToForks(import.meta.url);
await installHooks({ url: new URL("./run/own-provider.js", import.meta.url).href, data });
process.setSourceMapsEnabled(true);
informSourceMapSupport();
