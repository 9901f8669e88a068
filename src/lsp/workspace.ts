import { fileURLToPath } from "node:url";
import type { TextDocumentContentChangeEvent, TextDocumentItem } from "vscode-languageserver";
import { Compiler } from "../compiler/compiler.js";
import type { Update } from "../compiler/results.js";
import { Watcher } from "../daemon/watcher.js";
import { Compilers } from "../project/compilers.js";
import { type Contents, type Files, isFile } from "../project/files.js";
import { createHost } from "../project/host.js";
import { absolute } from "../project/paths.js";
import { ConfigError } from "../project/problems.js";
import type { Project } from "../project/project.js";
import { rootDirOf } from "../project/sources.js";
import { Document } from "./document.js";
import type { Encoding } from "./text.js";

export interface WorkspaceListener {
  /** Something other than an edit to a document may have changed the answers about it. */
  onOutdated(): void;
  onWarning(message: string): void;
}

/**
 * The open documents, laid over the disk. It watches the disk itself, because many editors report
 * no changes to closed files, and none can know which files an import makes the compiler read.
 */
export class EditorWorkspace implements Files {
  readonly encoding: Encoding;
  readonly #listener: WorkspaceListener;
  readonly #documents = new Map<string, Document>();
  readonly #watcher: Watcher;
  readonly #compilers = new Compilers({ files: this, create: createCompiler });

  constructor(encoding: Encoding, listener: WorkspaceListener) {
    this.encoding = encoding;
    this.#listener = listener;
    this.#watcher = new Watcher({
      onChange: (changes) => this.#changedOnDisk(changes.map(({ file }) => file)),
      onWarning: listener.onWarning,
    });
  }

  get documents(): Document[] {
    return [...this.#documents.values()];
  }

  exists(path: string): boolean {
    return this.read(path) !== undefined;
  }

  /** Only sources are read from the editor. A tsconfig takes effect when it is saved. */
  read(path: string): Contents | undefined {
    const document = this.#documents.get(path);
    return document?.owned ? { text: document.text.content } : this.#watcher.read(path);
  }

  open(item: Omit<TextDocumentItem, "languageId">): Document | undefined {
    const path = pathOf(item.uri);
    if (path === undefined) return undefined;
    const document = new Document(path, item, this.encoding);
    // The compiler's last good text must be the document's, so one that is opened twice starts over.
    this.#compilers.release(path);
    this.#documents.set(path, document);
    this.#spread(document, this.#attach(document));
    return document;
  }

  edit(
    uri: string,
    changes: TextDocumentContentChangeEvent[],
    version: number,
  ): Document | undefined {
    const document = this.#find(uri);
    if (document) this.#spread(document, document.edit(changes, version));
    return document;
  }

  close(uri: string): void {
    const document = this.#find(uri);
    if (!document) return;
    this.#documents.delete(document.path);
    if (!document.owned) return;
    this.#compilers.release(document.path);
    this.#compilers.changed([document.path]);
    this.#listener.onOutdated();
  }

  /** Answers from an open document, or else from the file on disk. */
  consult<T>(uri: string, answer: (document: Document) => T): T | null {
    const open = this.#find(uri);
    if (open) return answer(open);
    const path = pathOf(uri);
    const text = path && this.#watcher.read(path)?.text;
    if (path === undefined || text === undefined) return null;
    const document = new Document(path, { uri, version: 0, text }, this.encoding);
    try {
      this.#attach(document);
      return answer(document);
    } finally {
      this.#compilers.release(path);
    }
  }

  #find(uri: string): Document | undefined {
    return this.#documents.get(pathOf(uri) ?? "");
  }

  #attach(document: Document): Update | undefined {
    document.fault = undefined;
    try {
      return document.attach(this.#compilers.adopt(document.path));
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      document.fault = error;
      return document.attach(undefined);
    }
  }

  /** Its own compiler has seen to its dependents. Another project may import the document too. */
  #spread(document: Document, update: Update | undefined): void {
    if (!update) return;
    const reached = this.#compilers.changed([document.path]);
    if (reached || update.dependents.length > 0) this.#listener.onOutdated();
  }

  #changedOnDisk(paths: string[]): void {
    const result = this.#compilers.changed(paths);
    if (result === "reset") for (const document of this.documents) this.#attach(document);
    if (result) this.#listener.onOutdated();
  }
}

function createCompiler(project: Project, files: Files): Compiler {
  // A loose file may lie in a home folder, which is no project to search for sources.
  const isLoose = !project.configFile && !isFile(absolute(project.root, "package.json"));
  const rootDir = isLoose ? project.root : rootDirOf(project);
  return new Compiler(
    createHost(project, { to: "disk", rootDir }, files),
    project.options,
    project.srcd,
  );
}

/** Nothing for a buffer that is no file, and so has no project. */
export function pathOf(uri: string): string | undefined {
  try {
    return absolute(fileURLToPath(uri));
  } catch {
    return undefined;
  }
}
