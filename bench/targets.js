// Every measure, in the order of the report, with its target. Targets are judged on medians, against
// the first thing that a row is compared with. Times are in milliseconds unless `unit` says otherwise.
import { RELEASED } from "./harness/released.js";

const faster = (times) => ({
  text: `${times}× faster`,
  holds: (ours, theirs) => theirs >= ours * times,
});
const atMost = (times) => ({
  text: `at most ${times}×`,
  holds: (ours, theirs) => ours <= theirs * times,
});
const under = (limit, text) => ({ text, holds: (ours) => ours < limit });
const share = (text, fraction) => ({ ...atMost(fraction), text: `at most ${text}` });
const noSlower = { ...atMost(1), text: "no slower" };

export const MEASURES = {
  largeBody: { title: "body edit, large real file", target: faster(20) },
  largeMedian: { title: "body edit, the median of those", target: faster(40) },
  firstRelease: {
    title: "body edit, against the first release",
    target: { ...faster(1), text: "faster" },
  },
  largeMove: { title: "move, large real file", target: faster(30) },
  largeOutput: { title: "body edit and `output()`, large real file", target: faster(8) },
  typo: { title: "keystroke that leaves a syntax error", target: atMost(3) },
  mediumBody: { title: "body edit, medium real file", target: faster(3) },
  scaleBody: { title: "body edit, by size" },
  scaleOutput: { title: "body edit and `output()`, by size" },
  hugeBody: { title: "body edit, huge file", target: faster(200) },
  hugeMove: { title: "move, huge file", target: faster(100) },
  hugeInnerMove: { title: "move inside a huge function", target: faster(100) },
  editGrowth: { title: "`edit`, huge file against small", target: atMost(3) },
  dialectBody: { title: "body edit that needs lowering", target: faster(3) },
  ablation: { title: "move and `output()`, a site in each function" },
  save: { title: "save to output on disk", target: faster(30) },
  first: { title: "first save after a start" },
  // The aim is no growth at all. The allowance is for noise between two daemons.
  files: { title: "save, many files against few", target: atMost(1.25) },
  live: { title: "save to new behaviour", target: faster(60) },
  liveOthers: { title: "the same, beside other rivals" },
  liveServer: { title: "save to new behaviour in a server", target: faster(20) },
  liveChecked: { title: "save to new behaviour, with `--check`" },
  forecast: { title: "keystroke to a foretold restart", target: under(50, "under 50 ms") },
  serverRestart: { title: "large server, restart", target: share("a quarter", 0.25) },
  serverLater: { title: "large server, later start", target: noSlower },
  serverFirst: { title: "large server, first start", target: atMost(1.5) },
  serverSecond: { title: "large server, a second save soon after", target: noSlower },
  serverWaiting: { title: "large server, until the next process waits" },
  firstStart: { title: "`srcd watch <entry>`, first start", target: atMost(2) },
  warmStart: { title: "start with a warm cache", target: noSlower },
  nodeStart: { title: "the same against Node's own watch", target: faster(1.25) },
  entryRestart: { title: "restart, entry edited", target: share("a third", 1 / 3) },
  sharedRestart: { title: "restart, shared module edited", target: share("two thirds", 2 / 3) },
  waitingMemory: { title: "waiting processes' resident memory", unit: "MB" },
  patched: {
    title: "small real changes patched",
    unit: "%",
    target: { text: "at least 75%", holds: (ours) => ours >= 75 },
  },
  codePatched: { title: "leaving out comments and types", unit: "%" },
  packagePatched: { title: "by package", unit: "%" },
  wholeWait: { title: "whole wait over those saves" },
  serving: { title: "a request, live against built", unit: "µs", target: atMost(1.25) },
  overhead: { title: "parsing, live against built", unit: "ns", target: atMost(1.25) },
  coldBuild: { title: "cold build", target: faster(2) },
  cachedBuild: { title: "build from the cache, one file changed", target: noSlower },
  readyAgain: { title: "`srcd watch`, ready again with nothing changed", target: noSlower },
  run: { title: "`srcd run`, unchanged program", target: faster(2) },
  register: { title: "`--import srcd/register`, unchanged program" },
  memory: { title: "daemon's resident memory", unit: "MB", target: under(350, "under 350 MB") },
  // The aim is flat. The allowance is for code that V8 goes on optimising.
  memoryGrowth: { title: "daemon's heap after a collection", unit: "MB", target: atMost(1.05) },
  staticTime: { title: "a location from the table", unit: "ns", target: faster(100) },
  // Reading the heap's size allocates a little itself, which a batch spreads over its calls.
  staticBytes: { title: "its allocation", unit: "B", target: under(0.01, "nothing") },
  methodTime: { title: "a method's caller from the table", unit: "ns", target: faster(100) },
  methodBytes: { title: "its allocation", unit: "B", target: under(0.01, "nothing") },
  sameNameTime: {
    title: "a call of the same name that takes none",
    unit: "ns",
    target: { text: "at most 5 ns more", holds: (ours, theirs) => ours <= theirs + 5 },
  },
  stackTime: { title: "a location from the return address", unit: "ns" },
  stackBytes: { title: "its allocation", unit: "B" },
};

/** How much worse than the last release's any figure may be. */
export const WORST_AGAINST_RELEASE = 1.1;

/** Adds a row's title, unit and target, whether that is met, and how it stands to the release. */
export function judge(row) {
  const { title, unit = "ms", target } = MEASURES[row.measure];
  const met = target?.holds(row.srcd.median, row.against[0]?.median);
  const released = row.against.find(({ name }) => name === RELEASED)?.median;
  // Bytes are either none, or the same for both.
  const ofRelease = released && unit !== "B" ? row.srcd.median / released : undefined;
  const hasRegressed = ofRelease > WORST_AGAINST_RELEASE;
  return { title, unit, ...row, target: target?.text, met, ofRelease, hasRegressed };
}
