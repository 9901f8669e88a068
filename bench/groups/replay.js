// Saves each small change between published versions into a running program that has imported the
// package. A change counts only if the program runs both before it and after it.
import { setTimeout as sleep } from "node:timers/promises";
import * as commands from "../harness/commands.js";
import { Project } from "../harness/project.js";
import { RELEASED } from "../harness/released.js";
import { interleave, mapValues } from "../harness/samples.js";
import { releasesOf, SERIES } from "../inputs/releases.js";

/** The series whose waits are timed beside tsx's, with so long between its saves. */
const TIMED = { name: "zod", pauseMs: 1000 };

const OPTIONS = { module: "preserve", moduleResolution: "bundler" };

const entryOf = (name, edition) =>
  `import "./${SERIES[name].entry}.js";\nconsole.log("started", ${edition});\nsetInterval(() => {}, 1000);\n`;

/** Names and places are left out, so that reasons can be counted. */
const KINDS = [
  [/start-up has read it|reads it/, "a constant that start-up has read changed"],
  [/only during start-up|during start-up, and/, "a function that ran during start-up changed"],
  [/import/, "an import with effects"],
  [/export/, "an export that start-up looked at"],
  [/field|static block|constructor|head/, "a class's fields changed"],
  [/method|getter|setter/, "a member that start-up may have looked for"],
  [/parameters|kind of function|closure/, "a signature that start-up took hold of"],
  [/could not be patched|too busy/, "a fault of srcd's"],
  [/./, "top-level code with effects changed"],
];

/** Resolves when the program is up, or has ended. */
async function outcomeOf(child, start) {
  const first = await child.line(/^\{"event":"(?:patch|restart|error)"/);
  const { event, reason, functions } = JSON.parse(first.text);
  const last = event === "restart" ? await child.line(/^started|^\{"event":"exit"/) : first;
  const isUp = event !== "error" && !last.text.includes('"exit"');
  return { isUp, reason, hasCode: functions?.length !== 0, ms: last.at - start };
}

/** A contender whose turn in each round is the saves of the package's next version. */
function replaying(command, name, { first, releases }, pauseMs) {
  const project = new Project(
    { ...first, "src/main.ts": entryOf(name, 0) },
    OPTIONS,
  ).withPackages();
  return async (index) => {
    const { small, others } = releases[index];
    project.write(others);
    if (small.length === 0) return [];
    const saves = [];
    const child = project.start(command("watch", "--json", "src/main.ts"));
    let isUp = (await child.line(/^started|^\{"event":"exit"/)).text.startsWith("started");
    for (const [file, text] of small) {
      await sleep(pauseMs);
      child.forget();
      const savedAt = performance.now();
      project.write({ [file]: text });
      const outcome = await outcomeOf(child, savedAt);
      if (isUp && outcome.isUp) saves.push({ release: index, file, ...outcome });
      isUp = outcome.isUp;
    }
    await child.stop();
    return saves;
  };
}

/** The same saves under `tsx watch`, which restarts for each. */
async function waitsOfTsx(name, { first, releases }, saves) {
  const project = new Project(
    { ...first, "src/main.ts": entryOf(name, 0) },
    OPTIONS,
  ).withPackages();
  const waits = [];
  for (const [index, { small, others }] of releases.entries()) {
    project.write(others);
    let child;
    for (const [file, text] of small) {
      if (saves.some((save) => save.release === index && save.file === file)) {
        if (!child)
          await (child = project.start(
            commands.tsx("watch", "--clear-screen=false", "src/main.ts"),
          )).line("started");
        await sleep(TIMED.pauseMs / 3);
        const savedAt = performance.now();
        project.write({ [file]: text });
        waits.push((await child.line("started")).at - savedAt);
      } else {
        await child?.stop();
        child = undefined;
        project.write({ [file]: text });
      }
    }
    await child?.stop();
  }
  return waits;
}

function shareOf(measure, input, saves) {
  const restarts = saves.filter(({ reason }) => reason);
  const counts = new Map();
  for (const { reason } of restarts) {
    const [, kind] = KINDS.find(([pattern]) => pattern.test(reason));
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
  }
  const reasons = [...counts]
    .sort((a, b) => b[1] - a[1])
    .map(([kind, count]) => `${kind}: ${count}`);
  const share = (100 * (saves.length - restarts.length)) / saves.length;
  const details = restarts.map(({ reason }) => reason);
  return {
    measure,
    input: `${input}, ${saves.length} changes`,
    srcd: [share],
    notes: reasons,
    details,
  };
}

export default async function* () {
  const all = [];
  for (const name of Object.keys(SERIES)) {
    const history = releasesOf(name);
    const isTimed = name === TIMED.name;
    const tools = { srcd: commands.srcd, ...(isTimed && { older: commands.released }) };
    const { srcd: saves, older } = await interleave(
      mapValues(tools, (tool) => replaying(tool, name, history, isTimed ? TIMED.pauseMs : 20)),
      { rounds: history.releases.length },
    );
    all.push(...saves);
    yield shareOf("packagePatched", name, saves);
    if (!isTimed) continue;
    const series = {
      srcd: saves.map(({ ms }) => ms),
      "tsx watch": await waitsOfTsx(name, history, saves),
    };
    const sum = (waits) => [waits.reduce((total, ms) => total + ms)];
    const against = {
      "tsx watch": sum(series["tsx watch"]),
      [RELEASED]: sum(older.map(({ ms }) => ms)),
    };
    yield {
      measure: "wholeWait",
      input: `${name}, ${saves.length} changes`,
      srcd: sum(series.srcd),
      against,
      series,
    };
  }
  yield shareOf("patched", "all four", all);
  yield shareOf(
    "codePatched",
    "those that change code",
    all.filter(({ hasCode }) => hasCode),
  );
}
