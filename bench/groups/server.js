import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { stopAll } from "../harness/child.js";
import * as commands from "../harness/commands.js";
import { RELEASED } from "../harness/released.js";
import { ENTRY, memoryRow, Subject } from "../harness/restarting.js";
import { interleave, mapValues } from "../harness/samples.js";
import { BENCH, sized } from "../harness/settings.js";
import { largeServer } from "../inputs/large-server.js";

const ROUNDS = sized(
  { first: 7, later: 5, restart: 5, second: 3 },
  { first: 1, later: 1, restart: 1, second: 1 },
);
/** For what srcd does at idle, once a process is waiting. */
const SETTLING_MS = sized(2000, 200);
/** From the end of a restart until a formatter saves again. */
const FORMATTER_MS = 300;
const PLAIN = "built, on plain Node";

const TOOLS = {
  srcd: commands.srcd("watch", "--json", ENTRY),
  [PLAIN]: commands.node("dist/main.js"),
  "tsx watch": commands.tsx("watch", "--clear-screen=false", ENTRY),
  [RELEASED]: commands.released("watch", "--json", ENTRY),
};

async function settle({ child }) {
  await child.event("preload");
  await sleep(SETTLING_MS);
  child.forget();
}

export default async function* () {
  for (const [input, type] of [
    ["CommonJS", "commonjs"],
    ["ES modules", "module"],
  ]) {
    const subjectFor = (command) =>
      new Subject(command, largeServer(type), path.join(BENCH, "large-server"));
    const subjects = mapValues(TOOLS, subjectFor);
    const { srcd, [PLAIN]: plain } = subjects;
    await plain.project.run(commands.srcd("build"));
    const row = async (measure, rounds, turn) => {
      const turns = mapValues(subjects, (subject) => (round) => {
        if (subject === plain) return plain.startAndStop({ isCold: false });
        // The slowest two take every second round.
        return subject === srcd || round % 2 === 0 ? turn(subject) : [];
      });
      const { srcd: ours, ...against } = await interleave(turns, { rounds });
      return { measure, input, srcd: ours, against };
    };

    yield row("serverFirst", ROUNDS.first, (subject) => subject.startAndStop({ isCold: true }));
    // A session that lasts some seconds fills the caches, as any real one does.
    await srcd.start({ isCold: false });
    await settle(srcd);
    await stopAll();
    yield row("serverLater", ROUNDS.later, (subject) => subject.startAndStop({ isCold: false }));

    for (const subject of Object.values(subjects))
      if (subject !== plain) await subject.start({ isCold: false });
    await settle(srcd);
    if (process.platform !== "win32") yield memoryRow(`large server, ${input}`, srcd);
    const waits = [];
    yield row("serverRestart", ROUNDS.restart, async (subject) => {
      const ms = await subject.restart("shared");
      const upAt = performance.now();
      if (subject === srcd) waits.push((await srcd.child.line('{"event":"preload"')).at - upAt);
      // The release starts its waiting processes now.
      await sleep(subject === srcd || subject === subjects[RELEASED] ? SETTLING_MS : 0);
      return ms;
    });
    yield { measure: "serverWaiting", input, srcd: waits };

    for (const name of ["tsx watch", RELEASED]) await subjects[name].child.stop();
    const without = subjectFor(commands.srcd("watch", "--json", "--no-preload", ENTRY));
    await without.start({ isCold: true });
    await settle(without);
    const savingTwice = (subject) => async () => {
      await subject.restart("shared");
      await sleep(FORMATTER_MS);
      const ms = await subject.restart("shared");
      subject.child.forget();
      await settle(subject);
      return ms;
    };
    const { srcd: ours, ...against } = await interleave(
      { srcd: savingTwice(srcd), "--no-preload": savingTwice(without) },
      { rounds: ROUNDS.second },
    );
    yield { measure: "serverSecond", input, srcd: ours, against };
    await stopAll();
  }
}
