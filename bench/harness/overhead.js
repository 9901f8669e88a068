import { node, released, srcd } from "./commands.js";
import { RELEASED } from "./released.js";
import { interleave, isTooCloseToCall, mapValues, mostRounds } from "./samples.js";

/** The last shows how far two runs of the same code differ. */
const COMMANDS = {
  srcd: srcd("watch", "src/main.ts"),
  built: node("dist/main.js"),
  [RELEASED]: released("watch", "src/main.ts"),
  "built, again": node("dist/main.js"),
};

/**
 * Runs a project live and built, side by side, and gives the samples of each piece of work.
 *
 * A shared machine can run at half speed for a tenth of a second, so the median of single turns
 * lands on either speed by chance. Here turns are short, and a sample is the mean of all those of
 * one start. V8 optimises a little differently in each process, so there are several starts.
 *
 * `turnsIn(child)` gives, by name, the functions that take one turn and return its time.
 */
export async function liveAgainstBuilt(project, { starts, schedule, env }, turnsIn) {
  const samples = {};
  const isOpen = () =>
    Object.values(samples).some((each) => isTooCloseToCall(each.srcd, each[RELEASED]));
  const most = mostRounds({ rounds: starts });
  for (let start = 0; start < starts || (start < most && isOpen()); start++) {
    const children = mapValues(COMMANDS, (command) => project.start(command, { env }));
    const sides = Object.fromEntries(
      await Promise.all(
        Object.entries(children).map(async ([name, child]) => [name, await turnsIn(child)]),
      ),
    );
    for (const work of Object.keys(sides.srcd)) {
      const turns = mapValues(sides, (side) => side[work]);
      samples[work] ??= mapValues(COMMANDS, () => []);
      for (const [name, times] of Object.entries(
        await interleave(turns, { ...schedule, pairs: [] }),
      ))
        samples[work][name].push(times.reduce((sum, time) => sum + time) / times.length);
    }
    await Promise.all(Object.values(children).map((child) => child.stop()));
  }
  return mapValues(samples, ({ srcd, ...against }) => ({ srcd, against }));
}
