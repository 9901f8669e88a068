import { type Emit, emitProblems } from "../../daemon/events.js";
import type { Problem } from "../../project/problems.js";

/** What failed. A file's `import` error is over only when the program has taken its save. */
export type FailedStep = "compile" | "import" | "configure";

/** Shows problems, and says when a file's errors are over. Paths are absolute. */
export class ShownErrors {
  readonly #emit: Emit;
  readonly #onCleared: (file: string) => void;
  readonly #failures: Map<string, { step: FailedStep; message: string }> = new Map();

  constructor(emit: Emit, onCleared: (file: string) => void) {
    this.#emit = emit;
    this.#onCleared = onCleared;
  }

  /** The oldest error of this step that is not over. */
  first(step: FailedStep): { file: string; message: string } | undefined {
    for (const [file, failure] of this.#failures)
      if (failure.step === step) return { file, message: failure.message };
    return undefined;
  }

  show(step: FailedStep, problems: Problem[]): void {
    for (const { severity, file, generated, message } of problems.toReversed())
      if (severity === "error") this.#failures.set(generated?.file ?? file, { step, message });
    emitProblems(problems, this.#emit);
  }

  /** Without a file, for all that failed at this step. */
  clear(step: FailedStep, file?: string): void {
    for (const [path, failure] of this.#failures) {
      if (failure.step !== step || (file ?? path) !== path) continue;
      this.#failures.delete(path);
      this.#onCleared(path);
    }
  }
}
