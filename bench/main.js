// `npm run bench`. docs/performance.md gives the method.
import { execSync, fork } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { buildReleases } from "./harness/released.js";
import { BENCH, GROUPS, nodeFlags, options, REPO, RESULTS, selected } from "./harness/settings.js";
import { drawChart } from "./report/chart.js";
import { describeMachine, readPackage } from "./report/machine.js";
import { publish } from "./report/publish.js";
import { printServerSummary, printSummary } from "./report/summary.js";
import { printReport } from "./report/table.js";
import { drawWaits } from "./report/waits.js";
import { judge } from "./targets.js";

function install(folder) {
  const isStale = ([name, wanted]) =>
    readPackage(`${folder}/node_modules/${name}`)?.version !== wanted.split("@").at(-1);
  if (Object.entries(readPackage(folder).dependencies).some(isStale)) {
    execSync("npm ci --no-audit --no-fund", {
      cwd: path.join(REPO, folder),
      stdio: ["ignore", 2, 2],
    });
  }
}

/** In a process of its own, so that no group inherits another's heap or optimised code. */
async function runGroup(name, onRow) {
  const flags = ["smoke", "cpu-prof"].filter((flag) => options[flag]).map((flag) => `--${flag}`);
  const child = fork(path.join(BENCH, "harness/group.js"), [name, ...flags], {
    execArgv: [...process.execArgv, ...nodeFlags],
  });
  child.on("message", onRow);
  const [status] = await once(child, "close");
  return status === 0;
}

install("bench");
if (selected.includes("server")) install("bench/large-server");
buildReleases();
const rows = [];
const failed = [];
for (const group of selected) {
  const start = performance.now();
  console.error(`${group}: ${GROUPS[group]}`);
  const passed = await runGroup(group, (row) => rows.push({ group, ...judge(row) }));
  if (!passed) failed.push(group);
  console.error(
    `  ${passed ? "done" : "FAILED"} in ${Math.round((performance.now() - start) / 1000)} s`,
  );
}

const results = { smoke: options.smoke, failed, ...describeMachine(), rows };
const report = await printReport(results);
const charts = { "latency.svg": drawChart(rows), "waits.svg": drawWaits(rows) };
fs.mkdirSync(RESULTS, { recursive: true });
fs.writeFileSync(path.join(RESULTS, "results.json"), `${JSON.stringify(results, null, 2)}\n`);
for (const [name, chart] of Object.entries(charts)) {
  if (chart) fs.writeFileSync(path.join(RESULTS, name), chart);
}
console.log(report);
console.error(`The results are also in ${path.relative(process.cwd(), RESULTS)}.`);

if (failed.length > 0) {
  console.error(`Failed: ${failed.join(", ")}.${options.publish ? " Nothing was published." : ""}`);
  process.exitCode = 1;
} else if (options.publish) {
  const summary = await printSummary(results);
  const blocks = {
    headlines: { page: "README.md", text: summary },
    "server headlines": { page: "README.md", text: await printServerSummary(results) },
    summary: { page: "docs/performance.md", text: summary },
    figures: { page: "bench/results.md", text: report },
  };
  publish(blocks, charts);
}
