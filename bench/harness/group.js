// The process of one group. It sends each row to main.js, as a summary of its samples.
import { stopAll } from "./child.js";
import { summarize } from "./samples.js";
import { selected } from "./settings.js";

const { default: measure } = await import(`../groups/${selected[0]}.js`);
const summarizeAll = (series) =>
  Object.entries(series).map(([name, samples]) => ({ name, ...summarize(samples) }));

try {
  for await (const { srcd, against = {}, ...row } of measure()) {
    const message = { ...row, srcd: summarize(srcd), against: summarizeAll(against) };
    await new Promise((sent) => process.send(message, sent));
  }
} finally {
  await stopAll();
}
process.disconnect();
