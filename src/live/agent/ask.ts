// An agent's end of its pipes to srcd.
import { once } from "node:events";
import { openSync } from "node:fs";
import { Socket } from "node:net";
import { encode } from "../../run/messages.js";
import {
  type AgentId,
  ANSWER_START,
  type AnswerHead,
  FDS,
  type Greeting,
  type Message,
  type Pipe,
  type Questions,
  type Reports,
} from "../pipes.js";
import { parse, stringify } from "./builtins.js";
import { readFrom, writeTo } from "./descriptors.js";

/** Where an agent that inherited no pipes finds srcd, and who it is. */
export interface Address {
  socket: string;
  agent: AgentId;
}

const NEWLINE = 0x0a;
const buffer = Buffer.allocUnsafe(1 << 16);
let fd: number | undefined;
/** Held so that the descriptor stays open. */
let socket: Socket | undefined;
let asked = 0;

export const isConnected = (): boolean => fd !== undefined;

/** Opens this thread's pipe for questions. Rejects if srcd has gone. */
export async function connect(pipe: Pipe, address: Address | undefined): Promise<void> {
  if (!address) return void (fd = FDS[pipe]);
  if (process.platform === "win32") fd = openSync(address.socket, "r+");
  else {
    // Node connects only asynchronously, and has no public way to make a socket block.
    socket = new Socket().pause().connect(address.socket);
    await once(socket, "connect");
    const { _handle: handle } = socket.unref() as unknown as {
      _handle: { fd: number; setBlocking(isBlocking: boolean): void };
    };
    handle.setBlocking(true);
    fd = handle.fd;
  }
  write(encode({ pipe, agent: address.agent } satisfies Greeting));
}

export function openOrders(address: Address | undefined): Socket {
  if (!address) return new Socket({ fd: FDS.orders }).unref();
  const orders = new Socket().connect(address.socket);
  orders.write(encode({ pipe: "orders", agent: address.agent } satisfies Greeting));
  return orders.unref();
}

function write(text: string): void {
  const bytes = Buffer.from(text);
  for (let sent = 0; sent < bytes.length;) sent += writeTo(fd!, bytes, sent);
}

const send = (message: Message): void => write(`${stringify(message)}\n`);

export function tell<K extends keyof Reports>(name: K, ...args: Parameters<Reports[K]>): void {
  try {
    send([0, name, args]);
  } catch {
    // srcd has gone, and the program is about to follow.
  }
}

/**
 * Asks srcd and blocks for the answer, as `require` and a stack trace must. Throws if it has gone.
 */
export function ask<K extends keyof Questions>(
  name: K,
  ...args: Parameters<Questions[K]>
): ReturnType<Questions[K]> {
  return askForCode(name, args).answer;
}

/** Like `ask`, but also returns the bytes of code that follow the answer. */
export function askForCode<K extends keyof Questions>(
  name: K,
  args: Parameters<Questions[K]>,
): { answer: ReturnType<Questions[K]>; code: Buffer } {
  const number = ++asked;
  send([number, name, args]);
  // A stack overflow may have ended an earlier call before it had read its answer, or all of it.
  for (let data: Buffer = readMore(); ;) {
    const start = data.indexOf(ANSWER_START);
    const end = start < 0 ? -1 : data.indexOf(NEWLINE, start);
    if (end < 0) {
      data = start < 0 ? readMore() : readLine(data.subarray(start));
      continue;
    }
    const head = parse(data.toString("utf8", start + 1, end)) as AnswerHead;
    data = data.subarray(end + 1);
    if (head[0] !== number) continue;
    const code = Buffer.allocUnsafe(head[1]);
    for (let length = data.copy(code); length < code.length;) length += read(code.subarray(length));
    return { answer: head[2] as ReturnType<Questions[K]>, code };
  }
}

/** The result shares `buffer`, so the next read overwrites it. */
const readMore = (): Buffer => buffer.subarray(0, read(buffer));

/** Reads on from `begun` until there is a whole line. */
function readLine(begun: Buffer): Buffer {
  const chunks = [Buffer.from(begun)];
  while (!chunks[chunks.length - 1]!.includes(NEWLINE)) chunks.push(Buffer.from(readMore()));
  return Buffer.concat(chunks);
}

function read(into: Buffer): number {
  try {
    const length = readFrom(fd!, into);
    if (length === 0) throw new Error("srcd is no longer running");
    return length;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EINTR") return read(into);
    throw error;
  }
}
