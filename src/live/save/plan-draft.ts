import type { Problem } from "../../project/problems.js";
import type { LiveFile } from "../code/live-file.js";
import type { CodeClass, CodeFunction, ClassMember } from "../code/tree.js";
import type { Version } from "../code/version.js";
import type { FramePosition, PatchProposal } from "../protocol.js";
import { Graph } from "./graph.js";
import type { LocatedMessage } from "./restart-needed.js";
import { type ModuleRevision, reviseModule, type Revision } from "./revision.js";

/** What deciding on a save needs to know of one run of a program. Paths are absolute. */
export interface RunCode {
  readonly files: ReadonlyMap<string, LiveFile>;
  /** The modules that were loaded in another way than by a static import of the user's. */
  readonly opened: ReadonlySet<string>;
  readonly entries: ReadonlySet<string>;
  /**
   * For each ES module whose exports patches have changed, the number of its latest proxy module.
   */
  readonly proxyModules: ReadonlyMap<string, number>;
  /** Serves a generated module at a file's URL plus a query. */
  generate(path: string, source: string, specifiers: string[]): { number: number; url: string };
  resolveFrom(specifier: string, importer: Version): string | undefined;
  /** The current version of a file, loaded or not. Undefined if srcd does not compile the file. */
  compile(path: string): Version | Problem[] | undefined;
  frameAt(
    position: FramePosition,
  ): { file: LiveFile; offset: number | "shell" | undefined } | undefined;
  /** A path as events give it. */
  name(path: string): string;
}

/** A function that must not have run, or the save cannot be patched. */
export interface Condition {
  file: LiveFile;
  unit: CodeFunction;
  when: "during start-up" | "ever";
  remark: LocatedMessage;
}

/** A function that reads a constant which has changed. */
export interface Reader {
  file: LiveFile;
  unit: CodeFunction;
  offset: number;
  name: string;
}

/** The save cannot reach the program until the user fixes these errors. */
export class SaveHasErrors extends Error {
  readonly problems: Problem[];

  constructor(problems: Problem[]) {
    super(problems[0]!.message);
    this.problems = problems;
  }
}

/** A plan while it is being made. Each rule adds what it needs, or throws `RestartNeeded`. */
export class PlanDraft {
  readonly run: RunCode;
  readonly revisions: Map<LiveFile, Revision> = new Map();
  /** The program's modules as they are, and as they will be. */
  readonly before: Graph;
  readonly after: Graph;
  readonly conditions: Condition[] = [];
  readonly readers: Reader[] = [];
  /** The variables that must still hold what they were declared with. */
  readonly variables: (PatchProposal["variables"][number] & { remark: LocatedMessage })[] = [];
  readonly classes: {
    revision: ModuleRevision;
    unit: CodeClass;
    added: ClassMember[];
    remark: LocatedMessage;
    isDecorated: boolean;
  }[] = [];
  readonly imports: (PatchProposal["imports"][number] & { version: Version; specifier: string })[] =
    [];
  readonly proxyModules: Map<string, number> = new Map();
  /**
   * Scripts that redo a CommonJS `export *`. They run after the rest of the patch, in this order.
   */
  readonly forwards: { file: LiveFile; script: string }[] = [];
  #reachable: Set<string> | undefined = undefined;

  constructor(run: RunCode, edited: Map<LiveFile, Version>) {
    this.run = run;
    const resolve = (specifier: string, importer: Version): string | undefined =>
      run.resolveFrom(specifier, importer);
    const next = (path: string): Version | undefined => {
      const file = run.files.get(path);
      if (file) return edited.get(file) ?? file.version;
      const result = run.compile(path);
      if (Array.isArray(result)) throw new SaveHasErrors(result);
      return result;
    };
    this.before = new Graph({ resolve, versionOf: (path) => run.files.get(path)?.version });
    this.after = new Graph({ resolve, versionOf: next });
  }

  get roots(): string[] {
    return [...this.run.entries, ...this.run.opened].filter((path) => this.run.files.has(path));
  }

  /** The modules that a fresh start would load, and those that the program loaded on its own. */
  get reachable(): Set<string> {
    return (this.#reachable ??= this.after.reachableFrom(this.roots));
  }

  /** A loaded file with its whole text read, whether the save touched it or not. */
  open(file: LiveFile): ModuleRevision {
    const known = this.revisions.get(file);
    if (known?.extent === "module") return known;
    const revision = reviseModule(file, known?.version ?? file.version);
    this.revisions.set(file, revision);
    return revision;
  }
}
