import { node, released, srcd } from "../harness/commands.js";
import { program, Project } from "../harness/project.js";
import { RELEASED } from "../harness/released.js";
import { interleave, mapValues, pooled } from "../harness/samples.js";
import { nodeFlags, sized } from "../harness/settings.js";

/** V8 does not optimise the same loop in the same way in every process. */
const PROCESSES = sized(7, 1);
const SCHEDULE = sized({ rounds: 15, warmUp: 10 }, { rounds: 1, warmUp: 1 });
/** A batch takes some milliseconds, and what it allocates fits the young generation below. */
const [CHEAP, DEAR] = sized([1_000_000, 2000], [10_000, 100]);
const HEAP_FLAGS = ["--expose-gc", "--min-semi-space-size=64", "--max-semi-space-size=64"];

const ROUTES = {
  own: { calls: CHEAP, input: "`src()`" },
  passed: { calls: CHEAP, input: "`callerSrc()`, callee known" },
  offered: { calls: CHEAP, input: "`callerSrc()`, method on a value" },
  sameName: { calls: CHEAP, input: "a method of that name that takes no location" },
  otherName: { calls: CHEAP },
  looked: { calls: DEAR, input: "`callerSrc()`, function held in a variable" },
  captured: { calls: DEAR },
};

/** Builds the program with one srcd. Gives its process, and a turn for each route. */
async function start(command) {
  const project = new Project({ "src/main.ts": program("locations.ts") });
  await project.run(command("build"));
  const child = project.start(node(...nodeFlags, ...HEAP_FLAGS, "dist/main.js"));
  const calling =
    ({ calls }, route) =>
    async () => {
      child.process.stdin.write(`${route} ${calls}\n`);
      return JSON.parse((await child.line('{"ns":')).text);
    };
  return { child, turns: mapValues(ROUTES, calling) };
}

async function batchesOfOnePair() {
  const [ours, older] = [await start(srcd), await start(released)];
  // A slow spell of the machine can be shorter than a round, so a route's two turns are adjacent.
  const contenders = Object.keys(ROUTES).flatMap((route) => [
    [route, ours.turns[route]],
    [route + RELEASED, older.turns[route]],
  ]);
  const batches = await interleave(Object.fromEntries(contenders), SCHEDULE);
  for (const { child } of [ours, older]) {
    child.process.stdin.end();
    await child.succeeded();
  }
  return batches;
}

export default async function* () {
  const batches = await pooled(PROCESSES, batchesOfOnePair);

  const row = (measure, route, key, [peer, peerRoute] = ["one stack frame", "captured"]) => ({
    measure,
    input: ROUTES[route].input,
    srcd: batches[route].map((batch) => batch[key]),
    against: {
      [peer]: batches[peerRoute].map((batch) => batch[key]),
      [RELEASED]: batches[route + RELEASED].map((batch) => batch[key]),
    },
  });
  for (const route of ["own", "passed"]) {
    yield row("staticTime", route, "ns");
    yield row("staticBytes", route, "bytes");
  }
  yield row("methodTime", "offered", "ns");
  yield row("methodBytes", "offered", "bytes");
  yield row("sameNameTime", "sameName", "ns", ["the same call with no offer", "otherName"]);
  yield row("stackTime", "looked", "ns");
  yield row("stackBytes", "looked", "bytes");
}
