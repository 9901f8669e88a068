import { setTimeout as sleep } from "node:timers/promises";
import * as commands from "../harness/commands.js";
import { RELEASED } from "../harness/released.js";
import { ENTRY, memoryRow, Subject } from "../harness/restarting.js";
import { interleave, mapValues } from "../harness/samples.js";
import { sized } from "../harness/settings.js";
import { PROGRAMS } from "../inputs/programs.js";

const ROUNDS = sized({ first: 3, warm: 7, restart: 5 }, { first: 1, warm: 1, restart: 1 });
/** Between saves, as a person leaves. The tools finish what they do in the background. */
const THINKING_MS = sized(2500, 500);

const TOOLS = {
  srcd: commands.srcd("watch", ENTRY),
  "tsx watch": commands.tsx("watch", "--clear-screen=false", ENTRY),
  [RELEASED]: commands.released("watch", ENTRY),
};

export default async function* () {
  for (const [input, program] of Object.entries(PROGRAMS)) {
    const subjects = mapValues(TOOLS, (command) => new Subject(command, program()));
    const row = async (measure, rounds, turn) => {
      const { srcd, ...against } = await interleave(
        mapValues(subjects, (subject) => () => turn(subject)),
        { rounds },
      );
      return { measure, input, srcd, against };
    };
    yield row("firstStart", ROUNDS.first, (subject) => subject.startAndStop({ isCold: true }));
    yield row("warmStart", ROUNDS.warm, (subject) => subject.startAndStop({ isCold: false }));
    for (const subject of Object.values(subjects)) await subject.start({ isCold: false });
    await sleep(THINKING_MS * 2);
    if (process.platform !== "win32") yield memoryRow(input, subjects.srcd);
    const restart = (which) => (subject) => sleep(THINKING_MS).then(() => subject.restart(which));
    yield row("entryRestart", ROUNDS.restart, restart("entry"));
    yield row("sharedRestart", ROUNDS.restart, restart("shared"));
    for (const { child } of Object.values(subjects)) await child.stop();
  }
}
