// The library logs a message that it cannot make sense of, which leaves the sender waiting, and it
// serves requests at any stage of the session. The protocol asks for an error reply to both.
import { PassThrough } from "node:stream";
import {
  type Connection,
  createConnection,
  type DataCallback,
  type Disposable,
  ErrorCodes,
  Message,
  type ResponseMessage,
  StreamMessageReader,
  StreamMessageWriter,
} from "vscode-languageserver/node";

/** How long to go on after the input has ended in the middle of a message. */
const GRACE_MS = 5000;

type Refuse = (id: ResponseMessage["id"], code: number, message: string) => void;

/** Passes on only the messages that are well formed and in their turn. */
class StrictReader extends StreamMessageReader {
  readonly #refuse: Refuse;
  #stage: "new" | "serving" | "shut down" = "new";

  constructor(input: NodeJS.ReadableStream, refuse: Refuse) {
    super(input);
    this.#refuse = refuse;
    this.onError((error) => refuse(null, ErrorCodes.ParseError, error.message));
  }

  override listen(callback: DataCallback): Disposable {
    return super.listen((message) => {
      if (this.#admits(message)) callback(message);
    });
  }

  #admits(message: Message): boolean {
    if (Message.isResponse(message)) return true;
    if (Message.isNotification(message)) {
      return this.#stage === "serving" || message.method === "exit";
    }
    const { id, method, params } = Object(message) as Record<string, unknown>;
    const refuse = (code: number, reason: string): false => {
      this.#refuse(typeof id === "number" || typeof id === "string" ? id : null, code, reason);
      return false;
    };
    if (!Message.isRequest(message)) {
      return refuse(ErrorCodes.InvalidRequest, "A request needs an id and a method.");
    }
    if (method === "initialize" && this.#stage === "new") {
      if (!(Object(params).capabilities instanceof Object)) {
        return refuse(ErrorCodes.InvalidParams, "capabilities must be an object.");
      }
      this.#stage = "serving";
      return true;
    }
    if (this.#stage === "new") {
      return refuse(ErrorCodes.ServerNotInitialized, "The first request must be initialize.");
    }
    if (this.#stage === "shut down" || method === "initialize") {
      return refuse(ErrorCodes.InvalidRequest, `The server is already ${this.#stage}.`);
    }
    if (method === "shutdown") this.#stage = "shut down";
    return true;
  }
}

/** The process exits when the input ends, or when the editor's process does. */
export function connectEditor(
  input: NodeJS.ReadableStream,
  output: NodeJS.WritableStream,
): Connection {
  const writer = new StreamMessageWriter(output);
  writer.onError(() => process.exit(1));
  const reader = new StrictReader(endingInExit(input), (id, code, message) => {
    const reply: ResponseMessage = { jsonrpc: "2.0", id, error: { code, message } };
    void writer.write(reply);
  });
  // One at a time, so that `exit` waits for the replies before it.
  return createConnection(reader, writer, { maxParallelism: 1 });
}

/** The editor's going is one more message, so that those before it are still answered. */
function endingInExit(input: NodeJS.ReadableStream): NodeJS.ReadableStream {
  const messages = input.pipe(new PassThrough(), { end: false });
  const end = (): void => {
    const exit = JSON.stringify({ jsonrpc: "2.0", method: "exit" });
    messages.write(`Content-Length: ${exit.length}\r\n\r\n${exit}`);
    setTimeout(() => process.exit(1), GRACE_MS);
  };
  input.once("end", end).once("error", end);
  return messages;
}
