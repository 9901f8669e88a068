// A srcd that was forked stands between its parent and the program. It cannot hand its channel over,
// as Node has read from it before any of srcd runs, so it passes each message on.
// A socket or server that is sent before srcd is ready is read from here, and not in the program.
import type { ChildProcess, SendHandle, Serializable, SerializationType } from "node:child_process";

type End = Pick<ChildProcess, "connected" | "send" | "disconnect"> & NodeJS.EventEmitter;

/** How the parent that forked this process encodes messages. Nothing if none did. */
export function parentSerialization(): SerializationType | undefined {
  if (!process.send) return undefined;
  // Node removes the variable that says so. What is left is the kind of buffer that it reads into.
  return hidden(hidden(process, "kChannelHandle"), "kMessageBuffer") ? "advanced" : "json";
}

function hidden(owner: unknown, name: string): unknown {
  const key = Object.getOwnPropertySymbols(Object(owner)).find((each) => each.description === name);
  return key && (owner as Record<symbol, unknown>)[key];
}

/** Joins the two channels. Resolves when the child's has closed, and all that it said is passed on. */
export function relayMessages(child: ChildProcess): Promise<void> {
  const parent = process as unknown as End;
  void forward(parent, child);
  return forward(child, parent);
}

async function forward(from: End, to: End): Promise<void> {
  let sent: Promise<unknown> = Promise.resolve();
  from.on("message", (message: Serializable, handle: SendHandle) => {
    // What arrives on a socket is for the program to read.
    (handle as { _handle?: { readStop?(): void } } | undefined)?._handle?.readStop?.();
    // An error means that the other end has gone, which the sender learns from `disconnect`.
    sent = new Promise((resolve) => to.send(message, handle, resolve)).then(() => {
      // A copy of a server that stayed open here would take some of its connections.
      if (handle && "close" in handle) handle.close();
    });
  });
  if (from.connected) await new Promise((resolve) => from.once("disconnect", resolve));
  // Node gives the messages that came before there was a listener in a later tick.
  await new Promise((resolve) => setImmediate(resolve));
  await sent;
  if (to.connected) to.disconnect();
}
