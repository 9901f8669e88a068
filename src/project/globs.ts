// tsconfig's patterns are not ordinary globs: they have only `*`, `?` and `**`, and their wildcards
// avoid hidden files, package folders and `.min.js`. So no glob library fits.
import { IGNORES_CASE } from "./spelling.js";

const FLAGS = IGNORES_CASE ? "is" : "s";

const NO_PACKAGES = "(?!(?:node_modules|bower_components|jspm_packages)(?:/|$))";
const VISIBLE_FOLDERS = `(?:/${NO_PACKAGES}[^./][^/]*)*`;
const INCLUDE_STAR = "(?:(?!\\.min\\.js$)[^/])*";

export interface Include {
  /** The deepest folder that holds every match. */
  base: string;
  file: RegExp;
  /** Matches the folders on the way to a match. */
  folder: RegExp;
}

/** `pattern` is absolute. */
export function compileInclude(pattern: string): Include {
  const parts = pattern.split("/");
  if (!/[.*?]/.test(parts.at(-1) ?? "")) parts.push("**", "*");
  const wildcard = parts.findIndex((part) => /[*?]/.test(part));
  const [drive = "", ...rest] = parts;
  const steps = rest.map((part) => (part === "**" ? VISIBLE_FOLDERS : `/${includeName(part)}`));
  const folders = steps.slice(0, -1).reduceRight((inner, step) => `(?:${step}${inner})?`, "");
  return {
    // A root keeps its slash: `C:` alone is the drive's working folder.
    base: wildcard === 1 ? `${drive}/` : parts.slice(0, wildcard).join("/"),
    file: new RegExp(`^${translate(drive, "")}${steps.join("")}$`, FLAGS),
    folder: new RegExp(`^${translate(drive, "")}${folders}/?$`, FLAGS),
  };
}

/** Matches what an absolute pattern names, and everything below that. */
export function compileExclude(pattern: string): RegExp {
  const [drive = "", ...rest] = pattern.split("/");
  const steps = rest.map((part) => (part === "**" ? "(?:/.+)?" : `/${translate(part, "[^/]*")}`));
  return new RegExp(`^${translate(drive, "")}${steps.join("")}(?:/|$)`, FLAGS);
}

function includeName(part: string): string {
  if (!/[*?]/.test(part)) return translate(part, "");
  const rest = translate(part.slice(1), INCLUDE_STAR);
  if (part.startsWith("*")) return `${NO_PACKAGES}(?:[^./]${INCLUDE_STAR})?${rest}`;
  if (part.startsWith("?")) return `${NO_PACKAGES}[^./]${rest}`;
  return NO_PACKAGES + translate(part, INCLUDE_STAR);
}

function translate(part: string, star: string): string {
  return part.replace(/[$()*+.?[\\\]^{|}]/g, (char) =>
    char === "*" ? star : char === "?" ? "[^/]" : `\\${char}`,
  );
}
