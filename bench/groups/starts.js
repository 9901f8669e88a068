import { setTimeout as sleep } from "node:timers/promises";
import * as commands from "../harness/commands.js";
import { RELEASED } from "../harness/released.js";
import { ENTRY, memoryRow, Subject } from "../harness/restarting.js";
import { interleave, mapValues, only } from "../harness/samples.js";
import { sized } from "../harness/settings.js";
import { PROGRAMS } from "../inputs/programs.js";

const ROUNDS = sized({ first: 15, warm: 7, restart: 11 }, { first: 1, warm: 1, restart: 1 });
/** After a save, as a person leaves. srcd starts its next waiting process in that time. */
const THINKING_MS = sized(2500, 500);

const TOOLS = {
  srcd: commands.srcd("watch", ENTRY),
  "tsx watch": commands.tsx("watch", "--clear-screen=false", ENTRY),
  "bun --watch": commands.bun("--watch", ENTRY),
  "bun --hot": commands.bun("--hot", ENTRY),
  [RELEASED]: commands.released("watch", ENTRY),
};
const NODE = "node --watch";
/** The others do nothing in the background. */
const BRIEF_MS = 200;

export default async function* () {
  for (const [input, program] of Object.entries(PROGRAMS)) {
    const onNode = program().runsOnNode && commands.nodeWatch(ENTRY);
    const tools = onNode ? { ...TOOLS, [NODE]: onNode } : TOOLS;
    const subjects = mapValues(tools, (command) => new Subject(command, program()));
    const row = async (measure, rounds, turn) => {
      const { srcd, ...against } = await interleave(
        mapValues(subjects, (subject) => () => turn(subject)),
        { rounds },
      );
      return { measure, input, srcd, against };
    };
    yield row("firstStart", ROUNDS.first, (subject) => subject.startAndStop({ isCold: true }));
    const warm = await row("warmStart", ROUNDS.warm, (each) =>
      each.startAndStop({ isCold: false }),
    );
    yield warm;
    if (onNode) yield { ...only(warm, NODE), measure: "nodeStart" };
    for (const subject of Object.values(subjects)) await subject.start({ isCold: false });
    await sleep(THINKING_MS * 2);
    if (process.platform !== "win32") yield memoryRow(input, subjects.srcd);
    const isSrcd = (subject) => subject === subjects.srcd || subject === subjects[RELEASED];
    const restart = async (subject, which) => {
      const ms = await subject.restart(which);
      await sleep(isSrcd(subject) ? THINKING_MS : BRIEF_MS);
      return ms;
    };
    yield row("entryRestart", ROUNDS.restart, (subject) => restart(subject, "entry"));
    yield row("sharedRestart", ROUNDS.restart, (subject) => restart(subject, "shared"));
    for (const { child } of Object.values(subjects)) await child.stop();
  }
}
