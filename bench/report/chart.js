import { RELEASED } from "../harness/released.js";
import { BLUE, duration, GREY, number, PEER_COLOURS, svg, text } from "./svg.js";

const SIZE = { width: 780, height: 440 };
const PLOT = { left: 72, right: 520, top: 60, bottom: 390 };
const LABEL_HEIGHT = 18;

function seriesOf(rows) {
  const [whole, body] = ["scaleOutput", "scaleBody"].map((key) =>
    rows.filter(({ measure }) => measure === key),
  );
  const trace = (from, pick) => from.map((row) => ({ lines: row.lines, ms: pick(row).median }));
  const peers = (whole[0]?.against ?? [])
    .filter(({ name }) => name !== RELEASED)
    .map(({ name }, index) => ({
      name,
      colour: PEER_COLOURS[index],
      points: trace(whole, (row) => row.against[index]),
    }));
  const ours = { colour: BLUE, isOurs: true };
  return [
    ...peers,
    { ...ours, name: "srcd, with output", points: trace(whole, (row) => row.srcd) },
    { ...ours, name: "srcd, update alone", points: trace(body, (row) => row.srcd), dashes: "7 5" },
  ];
}

const logScale = (min, max, from, to) => (value) =>
  Math.round((from + ((to - from) * Math.log(value / min)) / Math.log(max / min)) * 10) / 10;

/** Each line ends at its label, which moves down only as far as the one above requires. */
function drawSeries(series, x, y) {
  let lowest = -Infinity;
  const bySlowest = series.toSorted((a, b) => b.points.at(-1).ms - a.points.at(-1).ms);
  return bySlowest.flatMap(({ name, colour, points, isOurs, dashes = "none" }) => {
    const { ms } = points.at(-1);
    const places = points.map((point) => [x(point.lines), y(point.ms)]);
    lowest = Math.max(y(ms) + 5, lowest + LABEL_HEIGHT);
    return [
      `<polyline points="${places.join(" ")}" fill="none" stroke="${colour}" stroke-width="${isOurs ? 3 : 1.5}" stroke-dasharray="${dashes}"/>`,
      ...places.map(
        ([cx, cy]) => `<circle cx="${cx}" cy="${cy}" r="${isOurs ? 4 : 3}" fill="${colour}"/>`,
      ),
      text(
        PLOT.right + 12,
        lowest,
        `${name}: ${duration(ms)}`,
        `fill="${colour}" font-weight="${isOurs ? 700 : 500}"`,
      ),
    ];
  });
}

/** Edit latency against file size, as SVG. Nothing if the `scale` group did not run. */
export function drawChart(rows) {
  const series = seriesOf(rows);
  if (series.some(({ points }) => points.length < 2)) return undefined;
  const sizes = series[0].points.map(({ lines }) => lines);
  const powers = series.flatMap(({ points }) => points.map(({ ms }) => Math.log10(ms)));
  const [low, high] = [Math.floor(Math.min(...powers)), Math.ceil(Math.max(...powers))];
  const x = logScale(sizes[0], sizes.at(-1), PLOT.left, PLOT.right);
  const y = logScale(10 ** low, 10 ** high, PLOT.bottom, PLOT.top);
  const decades = Array.from({ length: high - low + 1 }, (_, n) => 10 ** (low + n));
  const about =
    "Medians; lower is better. Peers transform the whole file, with a map. Both axes are logarithmic.";
  return svg(SIZE, "Time to compile one edit inside a function", about, [
    ...decades.flatMap((ms) => [
      `<path d="M${PLOT.left} ${y(ms)}H${PLOT.right}" stroke="${GREY}" stroke-opacity="0.3"/>`,
      text(PLOT.left - 10, y(ms) + 5, duration(ms), 'text-anchor="end"'),
    ]),
    ...sizes.map((lines) =>
      text(x(lines), PLOT.bottom + 22, number(lines), 'text-anchor="middle"'),
    ),
    text(
      (PLOT.left + PLOT.right) / 2,
      PLOT.bottom + 43,
      "lines in the file",
      'text-anchor="middle"',
    ),
    ...drawSeries(series, x, y),
  ]);
}
