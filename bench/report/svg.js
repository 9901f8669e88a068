// An image cannot see the page behind it, so every colour is a mid-tone that suits white and black.
export const GREY = "#757d87";
export const BLUE = "#2a7fe0";
export const PEER_COLOURS = ["#cc6410", "#a35fd6", "#23915a", GREY];

export const number = (value) => value.toLocaleString("en", { maximumSignificantDigits: 2 });
export const duration = (ms) => (ms >= 1000 ? `${number(ms / 1000)} s` : `${number(ms)} ms`);

export const text = (x, y, content, attributes = "") =>
  `<text x="${x}" y="${y}" ${attributes}>${content}</text>`;

export function svg({ width, height }, title, about, parts) {
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" height="${height}" role="img" font-family="system-ui, sans-serif" font-size="14" fill="${GREY}">
<title>${title}</title>
${text(8, 20, title, 'font-size="17" font-weight="700"')}
${text(8, 40, about, 'font-size="13"')}
${parts.join("\n")}
</svg>
`;
}
