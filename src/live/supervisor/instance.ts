import type { Version } from "../code/version.js";
import {
  agentId,
  type AgentId,
  type Pipe,
  type Questions,
  type Reports,
  type Settings,
  WithCode,
} from "../pipes.js";
import type { ForkCall, NodeFlags, Preparation, Resolutions } from "../preloading.js";
import { answersAbout } from "./code-answers.js";
import type { Connection, Handlers } from "./connection.js";
import { LoadedCode, type Surroundings } from "./loaded-code.js";
import { Member } from "./member.js";
import type { PackagePlans, Role } from "./package-plans.js";
import { type PatchListener, PatchLog } from "./patch-log.js";
import type { Running } from "./running.js";
import { Waiters } from "./waiters.js";

/** What the session wants to hear of the run that is current. */
export interface Audience extends Pick<Questions, "input">, Pick<Reports, "writing" | "crashed"> {
  patches: PatchListener;
  started(member: Member, facts: Parameters<Reports["started"]>[0]): void;
  /** It has asked for code, which may have brought problems or files to follow. */
  loaded(member: Member): void;
  reading(...args: Parameters<Questions["reading"]>): void;
  /** It cannot go on with the packages that it loaded early. */
  abandon(reason: string): void;
}

/** What all runs have in common. */
export interface RunHost extends Surroundings {
  settings(conditions: Parameters<Questions["settings"]>[0]): Settings;
  /** As JSON. Nothing if the program is not to use any. */
  resolutions(flags: NodeFlags): Buffer | undefined;
  resolved(flags: NodeFlags, resolutions: Resolutions, since: number): void;
  /** The program wants something of srcd, and will probably want more. */
  onActivity(): void;
  prepare(role: Role, member: Member): Preparation;
  /** One of its processes has done with loading packages. */
  onQuiet(): void;
  plans: PackagePlans;
}

/** One run of a program: its processes and threads, and the answers to all that they ask. */
export class Instance {
  readonly running: Running;
  readonly main: Member;
  /** Those that have ended stay only if start-up began them, since what they did was part of it. */
  readonly members: Set<Member> = new Set();
  readonly waiters: Waiters = new Waiters();
  /** By path, the code of threads that have ended. It follows saves, and is what the next one gets. */
  readonly #left: Map<string, Version> = new Map();
  /** Set when a waiting process is needed, and is to load nothing more. */
  isNeeded: boolean = false;
  readonly #host: RunHost;
  readonly #roles: Map<AgentId, Role> = new Map();
  readonly #forks: Map<Role, ForkCall[]> = new Map();
  readonly #startedLater: Set<AgentId> = new Set();
  /** The processes of start-up that have yet to say which packages they have loaded. */
  readonly #loading: Set<AgentId> = new Set();
  #audience: Audience | undefined = undefined;

  constructor(running: Running, host: RunHost, isWaiting: boolean) {
    const id = agentId(running.child.process.pid ?? 0, 0);
    this.running = running;
    this.#host = host;
    this.#roles.set(id, "");
    this.#loading.add(id);
    if (isWaiting) this.waiters.expect(id);
    this.main = this.join(id, running.connection);
  }

  /** The code of each member. */
  get code(): LoadedCode[] {
    return [...this.members].map(({ loaded }) => loaded);
  }

  /** The sources that any member has loaded. */
  get paths(): Set<string> {
    return new Set([...this.#left.keys(), ...this.code.flatMap(({ files }) => [...files.keys()])]);
  }

  get isLoadingPackages(): boolean {
    return this.#loading.size > 0 && !this.running.hasEnded;
  }

  has(path: string): boolean {
    return this.versionOf(path) !== undefined;
  }

  /** The version that the program has. A thread that starts while a save waits gets this one too. */
  versionOf(path: string): Version | undefined {
    for (const { loaded, hasEnded } of this.members) {
      const file = loaded.files.get(path);
      if (file && !hasEnded) return file.version;
    }
    return this.#left.get(path);
  }

  /** Call it when every running thread has applied a save. */
  noteSave(saved: ReadonlyMap<string, Version>): void {
    for (const [path, version] of saved) if (this.#left.has(path)) this.#left.set(path, version);
  }

  isStartUp({ id }: Member): boolean {
    return !this.#startedLater.has(id);
  }

  /** Ends the waiting children that are still loading. The program will fork others. */
  dropUnready(): void {
    const ids = this.waiters.dropUnready();
    for (const { id, connection } of this.members) if (ids.includes(id)) connection.end();
  }

  /** Makes it the current run. A process that was waiting starts the program. */
  begin(audience: Audience): void {
    this.#audience = audience;
    this.waiters.release(this.main.id);
    for (const member of this.members) audience.loaded(member);
  }

  /** Ends a run that has not begun, or that cannot go on. No handler of a package's may run. */
  async kill(): Promise<void> {
    this.waiters.noteEndOfAll();
    await this.running.stop("SIGKILL").catch(() => {});
    for (const { connection } of this.members) connection.end();
  }

  join(id: AgentId, connection: Connection): Member {
    const loaded = new LoadedCode(this.#host, this.members.size === 0, (path) =>
      this.versionOf(path),
    );
    const listener = (): PatchListener | undefined => this.#audience?.patches;
    const patches = new PatchLog({
      patched: (...args) => listener()?.patched(...args),
      ran: (...args) => listener()?.ran(...args),
      kept: (...args) => listener()?.kept(...args),
    });
    const member = new Member(id, connection, loaded, patches);
    this.members.add(member);
    connection.listen((pipe) => this.#handlersFor(member, pipe));
    connection.onEnd(() => {
      this.waiters.noteEnd(id);
      for (const [path, { version }] of loaded.files) this.#left.set(path, version);
      if (!this.isStartUp(member)) this.members.delete(member);
      this.#startedLater.delete(id);
    });
    return member;
  }

  #handlersFor(member: Member, pipe: Pipe): Handlers {
    const { id, loaded } = member;
    const host = this.#host;
    const { family } = this.running;
    const withRole = (action: (role: Role) => void): void => {
      if (this.#roles.has(id)) action(this.#roles.get(id)!);
    };
    return {
      ...answersAbout(loaded),
      ...member.patches.reports,
      settings: (conditions) => host.settings(conditions),
      resolve: (...args) => (host.onActivity(), loaded.resolve(...args)),
      load: (file, query) => {
        if (this.#roles.has(id) && this.#audience) this.#loading.add(id);
        const answer = loaded.load(file, query, pipe);
        // The program gets its answer first.
        queueMicrotask(() => this.#audience?.loaded(member));
        host.onActivity();
        return answer;
      },
      resolutions: (flags) => {
        const text = host.resolutions(flags);
        return new WithCode(text !== undefined, text ? [text] : []);
      },
      resolved: (flags, resolutions) => host.resolved(flags, resolutions, this.running.spawnedAt),
      verdict: (testimony) => member.hearTestimony(testimony),
      outcome: (outcome) => member.hearOutcome(outcome),
      answered: (...args) => member.hearAnswer(...args),
      // The program may outlive a child.
      crashed: (crash) => void (member === this.main && this.#audience?.crashed(crash)),
      started: (facts) => this.#audience?.started(member, facts),
      reading: (...args) => (this.#audience?.reading(...args), null),
      writing: (path) => this.#audience?.writing(path),
      input: () => this.#audience?.input() ?? "",
      ending: (ran) => void (member.ranBeforeEnd = new Set(ran.map((unit) => unit.join()))),

      spawned: (pid, isRunning) => {
        family.note(pid, isRunning);
        if (!isRunning && this.#loading.delete(agentId(pid, 0))) host.onQuiet();
        if (isRunning && !this.isStartUp(member)) this.#startedLater.add(agentId(pid, 0));
      },
      startedLater: (agent) => void this.#startedLater.add(agent),
      forked: (pid, call) =>
        withRole((role) => {
          this.#roles.set(agentId(pid, 0), JSON.stringify(call));
          this.waiters.release(agentId(pid, 0));
          this.#loading.add(agentId(pid, 0));
          this.#forks.set(role, [...(this.#forks.get(role) ?? []), call]);
          host.plans.noteForks(role, this.#forks.get(role)!);
        }),
      forkedEarly: (pid, call) => {
        family.note(pid, true);
        this.#roles.set(agentId(pid, 0), JSON.stringify(call));
        this.waiters.expect(agentId(pid, 0));
      },

      prepare: () => {
        // Its parent was discarded, or has begun to run without it.
        if (!this.waiters.has(id)) member.connection.end();
        return host.prepare(this.#roles.get(id) ?? "", member);
      },
      hasTime: () => !this.isNeeded,
      wait: (preloaded) => this.waiters.wait(id, preloaded),
      loadedPackages: (loads) => {
        withRole((role) => host.plans.noteLoads(role, loads));
        if (loads.isComplete) this.#loading.delete(id);
        host.onQuiet();
      },
      held: (packages) => host.plans.hold(packages),
      abandon: (reason) => (this.#audience?.abandon(reason), new Promise(() => {})),
    };
  }
}
