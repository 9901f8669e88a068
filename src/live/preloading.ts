// What srcd and a program say to each other about loading packages early. A run reports what its
// start-up loaded, and a waiting process loads the same before the next run begins in it.

/** How an environment differs from the one that its process began with. `null` is a removal. */
export type EnvChanges = Record<string, string | null>;

/** A module by which start-up entered a package. */
export interface PackageLoad {
  /** A path to `require`, or a URL to `import`. */
  id: string;
  isImport: boolean;
  /** Whether another package led to it, and not the program. */
  isInner?: boolean;
  /** The file that required it. */
  parent?: string | undefined;
  /** The environment at the time. Absent if it is the same as for the load before. */
  env?: EnvChanges | undefined;
}

export interface StartUpLoads {
  /** Each is followed by what it led to in other packages, in case it cannot load early itself. */
  loads: PackageLoad[];
  /** True if start-up had gone quiet, and false if it may have been cut short. */
  isComplete: boolean;
  /** The globals that differ from those of a new process, where that is known. */
  changedGlobals: string[] | undefined;
  /** Whether it has called `module.register`, which starts Node's loader thread. */
  usesLoaderThread: boolean;
}

/** The arguments of `child_process.fork`. */
export interface ForkCall {
  module: string;
  args: string[];
  /** Without `env`, and with `cwd` and `execArgv` filled in. */
  options: { cwd: string; execArgv: string[] };
  env: EnvChanges;
}

/** A package that cannot be loaded early. */
export interface HeldPackage {
  folder: string;
  /** Completes a sentence that starts with the package's name. */
  reason: string;
  /** The global whose change is the cause. The package may load early again once that is gone. */
  global?: string | undefined;
  /** Whether the reason may be temporary, as when the user has edited `.env`. */
  mayPass?: boolean | undefined;
}

/** What a waiting process is to do. */
export interface Preparation {
  loads: PackageLoad[];
  /** The folders of the packages to leave out. */
  held: string[];
  changedGlobals: string[];
  usesLoaderThread: boolean;
  /** The children to start, which wait too. */
  forks: ForkCall[];
  /** The entry, if that is CommonJS. */
  main: string | undefined;
  /** The URLs of ES modules to link, and not to run. */
  link: string[];
}

/** What a waiting process has done. */
export interface Preloaded {
  /** The installed files that it has loaded. */
  files: string[];
  packages: number;
}

/**
 * The options of a process that affect module resolution. A child's may differ from its parent's.
 */
export interface NodeFlags {
  /** Without srcd's own. */
  execArgv: string[];
  NODE_OPTIONS: string | undefined;
  NODE_PATH: string | undefined;
}

/** By a key for the importer, and then by specifier. */
export type Resolutions = Record<string, Record<string, string>>;

/** Leaves out the modules that srcd has a process load first, each with its flag. */
export function withoutOwnFlags(execArgv: string[]): string[] {
  const isOwn = (value = ""): boolean => /\/live-preload\.js\?|hold-messages\.cjs$/.test(value);
  return execArgv.filter((flag, index) => !isOwn(flag) && !isOwn(execArgv[index + 1]));
}

/** The folder of the installed package that a path or a URL is in. */
export function packageFolderOf(id: string): string | undefined {
  const at = Math.max(id.lastIndexOf("/node_modules/"), id.lastIndexOf("\\node_modules\\"));
  if (at < 0) return undefined;
  const separator = id[at]!;
  const start = at + "/node_modules/".length;
  const end = id.indexOf(separator, id[start] === "@" ? id.indexOf(separator, start) + 1 : start);
  return end < 0 ? id : id.slice(0, end);
}

export function packageName(folder: string): string {
  return folder.replaceAll("\\", "/").replace(/^.*\/node_modules\//, "");
}
