import { writeFileSync } from "node:fs";
import { fileUrlOf } from "../../project/paths.js";
import type { Program } from "../../run/child.js";
import type { Debugging } from "../code/print-patch.js";
import type { Printed } from "../code/script.js";
import type { Version } from "../code/version.js";
import type { IdleJobs } from "./idle-jobs.js";
import { loadMaps } from "./toolchain.js";

/**
 * Gives every script a source map. Under a debugger it is inline. Otherwise that would slow each
 * start and patch for nothing, so it is a file, written when there is time or a debugger comes.
 */
export class DebugMaps implements Debugging {
  isOn: boolean;
  readonly #folder: string;
  readonly #idle: IdleJobs;
  readonly #comments: WeakMap<Version, string> = new WeakMap();
  /** Coverage tools read maps too, but never pause the program. */
  readonly #isCovered: boolean = !!process.env["NODE_V8_COVERAGE"];
  #count: number = 0;

  constructor({ nodeFlags }: Program, folder: string, idle: IdleJobs) {
    const { NODE_OPTIONS = "", VSCODE_INSPECTOR_OPTIONS } = process.env;
    this.isOn =
      /(?:^|\s)--inspect(?!-p)/.test(`${nodeFlags.join(" ")} ${NODE_OPTIONS}`) ||
      !!VSCODE_INSPECTOR_OPTIONS;
    this.#folder = folder;
    this.#idle = idle;
  }

  /** A debugger has come to a program that was started without one. */
  turnOn(): void {
    this.isOn = true;
    this.#idle.flush("map");
  }

  mapUrl(subject: string, printed: Printed, version: Version): string {
    return this.#urlOf(subject, () => printed, version);
  }

  commentFor(version: Version): string {
    if (!this.#comments.has(version)) {
      const printed = (): Printed => ({
        text: version.loadable().script.toString(),
        pieces: version.index().pieces,
      });
      this.#comments.set(
        version,
        `//# sourceMappingURL=${this.#urlOf(version.home.key, printed, version)}\n`,
      );
    }
    return this.#comments.get(version)!;
  }

  #urlOf(subject: string, printed: () => Printed, version: Version): string {
    const map = (): string => loadMaps().mapOf(printed(), version);
    if (this.isOn || this.#isCovered)
      return `data:application/json;base64,${Buffer.from(map()).toString("base64")}`;
    const name = `${++this.#count}.map`;
    this.#idle.add("map", subject, () => writeFileSync(`${this.#folder}/${name}`, map()));
    return `${fileUrlOf(this.#folder)}/${name}`;
  }
}
