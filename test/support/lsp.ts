import { pathToFileURL } from "node:url";
import { eventually, type Process, type Scratch } from "./project.js";

export const at = (line: number, character: number) => ({ line, character });
export const span = (start: object, end: object = start) => ({ start, end });
export const frame = (body: string) => `Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`;

/** An editor, with a parser of its own that rejects any byte that is not the protocol's. */
export class Editor {
  readonly server: Process;
  readonly messages: any[] = [];
  readonly #scratch: Scratch;
  #unread = Buffer.alloc(0);
  #count = 0;

  constructor(scratch: Scratch) {
    this.#scratch = scratch;
    this.server = scratch.start("lsp", "--stdio");
    this.server.child.stdout.on("data", (text) => this.#receive(text));
  }

  static async start(scratch: Scratch, capabilities: object = {}, initializationOptions?: object) {
    const editor = new Editor(scratch);
    const result = await editor.request("initialize", {
      processId: null,
      rootUri: null,
      capabilities,
      initializationOptions,
    });
    editor.notify("initialized", {});
    return Object.assign(editor, { capabilities: result.capabilities });
  }

  uri(file: string) {
    return pathToFileURL(this.#scratch.path(file)).href;
  }

  send(message: object) {
    this.server.child.stdin.write(frame(JSON.stringify({ jsonrpc: "2.0", ...message })));
  }

  notify(method: string, params?: unknown) {
    this.send({ method, params });
  }

  /** Rejects with the reply's `error`. */
  async request(method: string, params?: unknown) {
    const id = ++this.#count;
    this.send({ id, method, params });
    const reply = await this.until((message) => message.id === id && !message.method);
    if (reply.error) throw reply.error;
    return reply.result;
  }

  ask(method: string, file: string, params: object = {}) {
    return this.request(method, { textDocument: { uri: this.uri(file) }, ...params });
  }

  open(file: string, text = this.#scratch.read(file)) {
    const textDocument = {
      uri: this.uri(file),
      languageId: "typescript",
      version: ++this.#count,
      text,
    };
    this.notify("textDocument/didOpen", { textDocument });
  }

  change(file: string, ...contentChanges: object[]) {
    const textDocument = { uri: this.uri(file), version: ++this.#count };
    this.notify("textDocument/didChange", { textDocument, contentChanges });
  }

  close(file: string) {
    this.notify("textDocument/didClose", { textDocument: { uri: this.uri(file) } });
  }

  /** Each as `line:character label`. */
  async hints(file: string, range = span(at(0, 0), at(1e6, 0))): Promise<string[]> {
    const hints = await this.ask("textDocument/inlayHint", file, { range });
    return hints.map(
      ({ position, label }: any) => `${position.line}:${position.character} ${label}`,
    );
  }

  async hover(file: string, position: object): Promise<string | undefined> {
    return (await this.ask("textDocument/hover", file, { position }))?.contents.value;
  }

  /** The last that were published, once the server has dealt with all that was sent. */
  async diagnostics(file: string): Promise<any[] | undefined> {
    await this.ask("srcd/locations", "nothing");
    const isAbout = ({ method, params }: any) =>
      method === "textDocument/publishDiagnostics" && params.uri === this.uri(file);
    return this.messages.findLast(isAbout)?.params.diagnostics;
  }

  until(matches: (message: any) => boolean): Promise<any> {
    return eventually(() => {
      const found = this.messages.find(matches);
      if (!found)
        throw new Error(`No such message in:\n${this.server.stdout}\n${this.server.stderr}`);
      return found;
    });
  }

  #receive(text: string) {
    this.#unread = Buffer.concat([this.#unread, Buffer.from(text)]);
    for (let start; (start = this.#unread.indexOf("\r\n\r\n") + 4) >= 4;) {
      const header = /^Content-Length: (\d+)\r\n\r\n$/.exec(
        this.#unread.toString("utf8", 0, start),
      );
      if (!header) throw new Error(`Not the protocol: ${this.#unread}`);
      const end = start + Number(header[1]);
      if (this.#unread.length < end) return;
      this.messages.push(JSON.parse(this.#unread.toString("utf8", start, end)));
      this.#unread = this.#unread.subarray(end);
    }
  }
}
