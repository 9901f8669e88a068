// The few rows that a user can decide from.
import { format } from "prettier";
import { digits, ratio } from "./table.js";

/** What to call a row, its measure, and how its input starts. */
const HEADLINES = [
  ["save to new behaviour, patched", "live", "", "tsx watch"],
  ["the same in a NestJS server", "liveServer", "", "bun --hot"],
  ["share of real changes to libraries that are patched", "patched", ""],
  ["one edit compiled, in 5,138 lines of zod", "largeBody", "zod v3/types"],
  ["save to output on disk", "save", "", "tsc 7"],
  ["later start of a small Express server", "warmStart", "Express", "bun --watch"],
  ["first start of a program with 235,000 lines of effect", "firstStart", "effect"],
  ["cold build of effect", "coldBuild", "", "esbuild"],
];

const SERVER = [
  ["restart, as CommonJS", "serverRestart", "CommonJS", "tsx watch"],
  ["restart, as ES modules", "serverRestart", "ES", "tsx watch"],
  ["start, as CommonJS", "serverLater", "CommonJS", "tsx watch"],
  ["start, as ES modules", "serverLater", "ES", "tsx watch"],
  ["first start with no cache, as CommonJS", "serverFirst", "CommonJS", "tsx watch"],
  ["first start with no cache, as ES modules", "serverFirst", "ES", "tsx watch"],
];

const figure = ({ median }, unit) =>
  unit === "ms" && median >= 1000
    ? `${digits(median / 1000, 2)} s`
    : `${digits(median, 2)}${unit === "%" ? "" : " "}${unit}`;

export const printSummary = ({ rows, hardware }) =>
  printRows(`medians, on ${hardware.cores} slow cores`, HEADLINES, rows);

export const printServerSummary = ({ rows }) =>
  printRows("a NestJS server of 3,700 modules", SERVER, rows);

function printRows(heading, chosen, rows) {
  const lines = chosen.map(([title, measure, input, peerName]) => {
    const row = rows.find((each) => each.measure === measure && each.input.startsWith(input));
    const peer = row.against.find(({ name }) => name === (peerName ?? name));
    const cells = [
      title,
      figure(row.srcd, row.unit),
      peer ? `${peer.name}: ${figure(peer, row.unit)}` : "",
      ratio({ ...row, against: [peer] }, 2),
    ];
    return `| ${cells.join(" | ")} |`;
  });
  const head = `| ${heading} | srcd | peer | srcd is |\n| --- | --- | --- | --- |`;
  return format([head, ...lines].join("\n"), { parser: "markdown" });
}
