import type { Method } from "../codegen/body.js";
import type { MethodTable } from "./exported.js";
import type { Host, Libraries } from "./host.js";

export function methodTable(methods: Method[]): MethodTable {
  const lists = new Map<string, Set<string>>();
  for (const [name, positions] of methods)
    lists.set(name, (lists.get(name) ?? new Set<string>()).add(positions));
  return new Map([...lists].map(([name, each]) => [name, [...each].sort().join(";")]));
}

export interface MethodReader {
  /** The files that count even if the host does not list them. */
  given(): Iterable<string>;
  isGiven(file: string): boolean;
  methodsOf(file: string): Method[];
}

/** Which names take a location anywhere in a project or its packages. It reads only when asked. */
export class MethodIndex {
  readonly #host: Host;
  readonly #reader: MethodReader;
  #libraries: { value: Libraries | undefined } | undefined;
  /** Only the files that have any. */
  #byFile: Map<string, Method[]> | undefined;
  #listed = new Set<string>();
  #table: MethodTable | undefined;

  constructor(host: Host, reader: MethodReader) {
    this.#host = host;
    this.#reader = reader;
  }

  get libraries(): Libraries | undefined {
    return (this.#libraries ??= { value: this.#host.libraries?.() }).value;
  }

  get all(): Method[] {
    if (!this.#byFile) {
      const reader = this.#reader;
      this.#listed = new Set(this.#host.filesWithCallerSrc?.((file) => reader.isGiven(file)));
      const files = [...new Set([...this.#listed, ...reader.given()])];
      const entries = files.map((file) => [file, reader.methodsOf(file)] as const);
      this.#byFile = new Map(entries.filter(([, methods]) => methods.length > 0));
    }
    return [...this.#byFile.values(), this.libraries?.methods ?? []].flat();
  }

  get table(): MethodTable {
    return (this.#table ??= methodTable(this.all));
  }

  isListed(file: string): boolean {
    return this.#listed.has(file);
  }

  /** Takes note of a file's methods. Returns whether the table may now differ. */
  set(file: string, methods: Method[]): boolean {
    if (!this.#byFile || methods.join() === (this.#byFile.get(file) ?? []).join()) return false;
    if (methods.length > 0) this.#byFile.set(file, methods);
    else this.#byFile.delete(file);
    this.#table = undefined;
    return true;
  }

  /** Drops what is cached, so that the host is asked again. */
  reset(): void {
    this.#libraries = this.#byFile = this.#table = undefined;
  }
}
