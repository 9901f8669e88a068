// `tsc --watch` would be less code, but it does not say which text a result is for. Here a result
// is given only if every file that it rests on is as it was when the check began.
import { msSince } from "../daemon/events.js";
import { Watcher } from "../daemon/watcher.js";
import { ConfigError } from "../project/problems.js";
import type { CheckResult } from "./protocol.js";
import { CheckedFiles } from "./checked-files.js";
import type { SolutionResult, Solution } from "./solution.js";

/** Lets the output or the patch go first, and makes one check of a save of many files. */
const SETTLE_MS = 50;

/** Checks after every change. It watches for itself, since types reach files that srcd never reads. */
export class CheckWatch {
  readonly #solution: Solution;
  readonly #send: (result: CheckResult) => void;
  readonly #watcher: Watcher;
  #last = new CheckedFiles([]);
  #covered = "";
  #saves = 0;
  #revision = 0;
  #timer: NodeJS.Timeout | undefined;
  #isRunning = false;
  #isOutdated = false;

  constructor(solution: Solution, poll: boolean | undefined, send: (result: CheckResult) => void) {
    this.#solution = solution;
    this.#send = send;
    // A warning would be about the system's limits, and srcd's own watcher gives it.
    this.#watcher = new Watcher({ poll, onChange: () => this.#outdate(), onWarning: () => {} });
    void this.#run();
  }

  notice(saves: number): void {
    this.#saves = saves;
    this.#outdate();
  }

  #outdate(): void {
    this.#isOutdated = true;
    clearTimeout(this.#timer);
    if (!this.#isRunning) this.#timer = setTimeout(() => void this.#run(), SETTLE_MS);
  }

  async #run(): Promise<void> {
    const start = performance.now();
    [this.#isRunning, this.#isOutdated] = [true, false];
    const snapshot = new CheckedFiles(this.#last.files);
    if (!snapshot.agreesWith(this.#last)) this.#revision++;
    const findings = await this.#solution.check(snapshot, () => this.#isOutdated);
    const known = [...this.#last.files].length;
    await this.#follow(findings, snapshot);
    if ([...snapshot.files].length > known) this.#revision++;
    [this.#isRunning, this.#last] = [false, snapshot];
    if (this.#isOutdated || !snapshot.holds()) return this.#outdate();
    const { problems } = findings;
    this.#send({ saves: this.#saves, revision: this.#revision, problems, ms: msSince(start) });
  }

  /** Before the snapshot is compared with the disk, so that no change can fall between the two. */
  async #follow({ trees, files }: SolutionResult, snapshot: CheckedFiles): Promise<void> {
    try {
      const patterns = JSON.stringify(trees.map((tree) => tree.patterns));
      if (trees.length > 0 && patterns !== this.#covered) {
        await this.#watcher.cover(trees);
        this.#covered = patterns;
      }
      // The listing shows a file that has appeared since tsc made its own.
      for (const file of trees.flatMap((tree) => tree.list())) snapshot.read(file);
    } catch (error) {
      // A folder that cannot be read: tsc passes over it, and a build reports it.
      if (!(error instanceof ConfigError)) throw error;
    }
    for (const file of files) {
      this.#watcher.read(file);
      snapshot.read(file);
    }
  }
}
