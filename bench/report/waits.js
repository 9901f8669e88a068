import { BLUE, duration, GREY, PEER_COLOURS, svg, text } from "./svg.js";

const PLOT = { left: 72, right: 590, top: 60, bottom: 300 };
const SIZE = { width: 780, height: 350 };

/** All the waiting that a series of saves adds up to, as SVG. Nothing if `replay` did not run. */
export function drawWaits(rows) {
  const row = rows.find(({ measure }) => measure === "wholeWait");
  if (!row) return undefined;
  const lines = Object.entries(row.series).map(([name, waits]) => {
    let total = 0;
    return { name, totals: [0, ...waits.map((ms) => (total += ms))] };
  });
  const saves = lines[0].totals.length - 1;
  const most = Math.max(...lines.map(({ totals }) => totals.at(-1)));
  const step = [1, 2, 5, 10]
    .map((n) => n * 10 ** Math.floor(Math.log10(most / 5)))
    .find((ms) => most / ms <= 5);
  const levels = Array.from({ length: Math.ceil(most / step) + 1 }, (_, n) => n * step);
  const x = (save) => Math.round(PLOT.left + ((PLOT.right - PLOT.left) * save) / saves);
  const y = (ms) => Math.round(PLOT.bottom - ((PLOT.bottom - PLOT.top) * ms) / levels.at(-1));
  const about = `From each save until the program has the new code, added up. Real changes to ${row.input.split(",")[0]}; lower is better.`;
  return svg(SIZE, "A developer's whole wait", about, [
    ...levels.flatMap((ms) => [
      `<path d="M${PLOT.left} ${y(ms)}H${PLOT.right}" stroke="${GREY}" stroke-opacity="0.3"/>`,
      text(PLOT.left - 10, y(ms) + 5, ms === 0 ? "0" : duration(ms), 'text-anchor="end"'),
    ]),
    ...[0, Math.round(saves / 2), saves].map((save) =>
      text(x(save), PLOT.bottom + 20, save, 'text-anchor="middle"'),
    ),
    text((PLOT.left + PLOT.right) / 2, PLOT.bottom + 41, "saves", 'text-anchor="middle"'),
    ...lines.flatMap(({ name, totals }, index) => {
      const colour = index === 0 ? BLUE : PEER_COLOURS[0];
      const points = totals.map((ms, save) => [x(save), y(ms)]).join(" ");
      return [
        `<polyline points="${points}" fill="none" stroke="${colour}" stroke-width="${index === 0 ? 3 : 1.5}"/>`,
        text(
          PLOT.right + 12,
          y(totals.at(-1)) + 5,
          `${name}: ${duration(totals.at(-1))}`,
          `fill="${colour}" font-weight="${index === 0 ? 700 : 500}"`,
        ),
      ];
    }),
  ]);
}
