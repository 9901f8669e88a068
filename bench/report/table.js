import { format } from "prettier";
import { RELEASED } from "../harness/released.js";
import { MEASURES } from "../targets.js";

const COLUMNS = [
  "measure",
  "input",
  "srcd",
  "against",
  "ratio",
  "target",
  "of the release",
  "others",
];

export const digits = (value, count = 3) =>
  value.toLocaleString("en", { maximumSignificantDigits: count });

function figure({ median, p95, samples }, unit) {
  return `${digits(median)} ${unit}${samples > 1 ? ` (${digits(p95)})` : ""}`;
}

export function ratio({ srcd, against: [other], unit }, count = 3) {
  if (!other || unit === "B") return "";
  const times = srcd.median / other.median;
  if (unit === "MB") return `${digits(times)}×`;
  if (digits(Math.max(times, 1 / times), count) === "1") return "level";
  return times <= 1 ? `${digits(1 / times, count)}× faster` : `${digits(times, count)}× slower`;
}

function cells(row, previous) {
  const { measure, title, input, srcd, against, unit, target, met, notes = [] } = row;
  const rivals = against.filter(({ name }) => name !== RELEASED);
  const share = row.ofRelease?.toFixed(2) ?? "";
  const [first = "", ...others] = rivals.map((each) => `${each.name}: ${figure(each, unit)}`);
  return [
    measure === previous?.measure ? "" : title,
    input,
    figure(srcd, unit),
    first,
    ratio({ ...row, against: rivals }),
    target ? `${target}: ${met ? "met" : "**missed**"}` : "",
    row.hasRegressed ? `**${share}**` : share,
    [...others, ...notes].join("; "),
  ];
}

/** Markdown, laid out as the repository's formatter would. */
export function printReport({ smoke, hardware, versions, rows }) {
  const sorted = Object.keys(MEASURES).flatMap((key) => rows.filter((row) => row.measure === key));
  const table = [
    COLUMNS,
    COLUMNS.map(() => "---"),
    ...sorted.map((row, n) => cells(row, sorted[n - 1])),
  ];
  const judged = rows.filter(({ target }) => target);
  const { cpu, cores, memoryGiB, system } = hardware;
  const paragraphs = [
    smoke ? "**A smoke run: the inputs are tiny, and these figures mean nothing.**" : "",
    `Medians, with the 95th percentile in brackets. Targets met: ${judged.filter(({ met }) => met).length} of ${judged.length}.`,
    `"Of the release" is srcd's figure as a share of that of ${RELEASED} in the same run. Over 1.10 it is bold.`,
    table.map((row) => `| ${row.join(" | ")} |`).join("\n"),
    `Hardware: ${cpu}, ${cores} cores, ${memoryGiB} GiB, ${system}.`,
    `Versions: ${Object.entries(versions)
      .map((pair) => pair.join(" "))
      .join(", ")}.`,
  ];
  return format(paragraphs.join("\n\n"), { parser: "markdown" });
}
