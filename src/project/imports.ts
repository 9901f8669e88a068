import tokenize from "js-tokens";
import { detach } from "../syntax/text/strings.js";
import { isJavaScript } from "./inputs.js";

const IMPORT_LIKE =
  /\b(?:from|import|require)\s*(?:\(\s*)?(?:\/\*.{0,200}?\*\/\s*)*(["'`])([^"'`\n\r]+)\1/g;
const REFERENCE = /^\/\/\/\s*<reference\s+path\s*=\s*["']([^"']+)/gm;

/** Text that looks like an import, though it may sit in a comment or a string. */
export interface ImportMention {
  specifier: string;
  /** The offset of the opening quote, or nothing for a `/// <reference path>`. */
  quote?: number;
}

/** Quick enough for every save. `confirm` the few mentions that turn out to matter. */
export function findMentions(text: string): ImportMention[] {
  const mentions: ImportMention[] = [];
  for (const { 0: all, 2: specifier = "", index } of text.matchAll(IMPORT_LIKE)) {
    mentions.push({
      specifier: detach(specifier),
      quote: index + all.length - specifier.length - 2,
    });
  }
  if (text.includes("<reference")) {
    for (const [, path] of text.matchAll(REFERENCE))
      mentions.push({ specifier: detach(`./${path}`) });
  }
  return mentions;
}

/** The mentions that are imports. It reads only as far as the last of them. */
export function confirm<T extends ImportMention>(file: string, text: string, mentions: T[]): T[] {
  const last = mentions.reduce((most, { quote = -1 }) => Math.max(most, quote), -1);
  // tsc follows `require` in TypeScript only as `import x = require()`.
  const lead = isJavaScript(file)
    ? /(?<!\.) (?:from|import|import \(|require \()$/
    : /(?<!\.) (?:from|import|import \(|import (?:type )?\S+ = require \()$/;
  const imports = new Set<number | undefined>([undefined]);
  const recent: string[] = [];
  let offset = 0;
  for (const { type, value } of tokenize(text, { jsx: !/\.[cm]?ts$/.test(file) })) {
    if (offset > last) break;
    const isString = type === "StringLiteral" || type === "NoSubstitutionTemplate";
    if (isString && lead.test(` ${recent.join(" ")}`)) imports.add(offset);
    if (!/Comment|WhiteSpace|LineTerminator/.test(type)) {
      recent.push(isString ? '""' : value);
      if (recent.length > LONGEST_LEAD) recent.shift();
    }
    offset += value.length;
  }
  return mentions.filter((mention) => imports.has(mention.quote));
}

/** The tokens of `import type x = require(`, and one before them. */
const LONGEST_LEAD = 7;
