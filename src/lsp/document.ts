import type { TextDocumentContentChangeEvent } from "vscode-languageserver";
import type { Diagnostic, Update } from "../compiler/results.js";
import type { Owned } from "../project/compilers.js";
import { realPath } from "../project/paths.js";
import type { ConfigError } from "../project/problems.js";
import { type Encoding, DocumentText } from "./text.js";

/** A buffer in the editor, kept in step with its project's compiler. */
export class Document {
  readonly uri: string;
  readonly path: string;
  /** With links followed, as a running program knows it. */
  readonly realPath: string;
  readonly encoding: Encoding;
  readonly text: DocumentText;
  version: number;
  /** Nothing for a file that srcd does not compile, or whose project cannot be read. */
  owned: Owned | undefined;
  /** Why its project cannot be read. */
  fault: ConfigError | undefined;
  /** The last content that compiled, which is what the compiler's answers are about. */
  good: string | undefined;

  constructor(
    path: string,
    item: { uri: string; version: number; text: string },
    encoding: Encoding,
  ) {
    this.uri = item.uri;
    this.path = path;
    this.realPath = realPath(path);
    this.encoding = encoding;
    this.text = new DocumentText(item.text, encoding);
    this.version = item.version;
  }

  /** Whether the compiler's answers are about the text as it is now. */
  get isCurrent(): boolean {
    return this.good === this.text.content;
  }

  diagnostics(): Diagnostic[] {
    return this.owned?.compiler.diagnostics(this.owned.file) ?? [];
  }

  /** Starts again with another compiler, or with none. */
  attach(owned: Owned | undefined): Update | undefined {
    this.owned = owned;
    this.good = undefined;
    return this.#record(owned?.compiler.update(owned.file, this.text.content));
  }

  edit(changes: TextDocumentContentChangeEvent[], version: number): Update | undefined {
    const edits = changes.map((change) =>
      this.text.replace("range" in change ? change.range : undefined, change.text),
    );
    this.version = version;
    return this.#record(this.owned?.compiler.edit(this.owned.file, edits));
  }

  #record(update: Update | undefined): Update | undefined {
    const compiles = update?.diagnostics.every(({ severity }) => severity !== "error");
    if (compiles) this.good = this.text.content;
    return update;
  }
}
