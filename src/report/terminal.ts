export { printable } from "../project/printable.js";

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 } as const;

export type Paint = (style: keyof typeof CODES, text: string) => string;

/** Colours only on a terminal that wants it. */
export function painterFor(stream: NodeJS.WriteStream): Paint {
  const enabled = stream.isTTY && stream.hasColors();
  return (style, text) => (enabled ? `\x1b[${CODES[style]}m${text}\x1b[0m` : text);
}

const DOUBLE_WIDTH =
  /[\p{Emoji_Presentation}\p{Script=Han}\p{Script=Hangul}\u3000-\u30ff\uff01-\uff60]/u;

/** White space that is as wide on screen as `text`. */
export function blankLike(text: string): string {
  return text.replace(/[^\t]/gu, (char) =>
    /[\p{Mark}\p{Format}]/u.test(char) ? "" : DOUBLE_WIDTH.test(char) ? "  " : " ",
  );
}
