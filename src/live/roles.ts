import type TS from "typescript";
import { TABLE_QUERY } from "../project/placement.js";
import { detach } from "../syntax/strings.js";
import { skipTrivia } from "../syntax/trivia.js";
import { ts } from "../syntax/typescript.js";
import { FUNCTION_MARK, type Statement } from "./code-tree.js";

/** Statements that the linker wrote. Tools recognise them by their text, so they stay as they are. */
export function isPlumbing(node: TS.Node, code: string): boolean {
  const start = skipTrivia(code, node.pos);
  return /^(?:Object\.defineProperty\(exports, "|var __\w+ = \(this && )/.test(
    code.slice(start, start + 64),
  );
}

const FUNCTION_CONSTANT =
  /^(?:export )?const ([\p{ID_Continue}$]+)\s*=\s*(?:async\s*)?(?:function\b[\s*\p{ID_Continue}$]*)?$/u;

export function roleOf(node: TS.Statement, own: string): Pick<Statement, "role" | "keys"> {
  const isRequire = /^const [\w$]+ = (?:__import\w+\()?require\("[^"]*"\)\)?(?:\.\w+)?;$/.test(own);
  if ((isRequire || ts.isImportDeclaration(node)) && own.includes(`${TABLE_QUERY}"`)) {
    return { role: "table", keys: [] };
  }
  if (isRequire || /^var __\w+ = \(this && /.test(own)) return { role: "load", keys: [own] };
  if (ts.isImportDeclaration(node) && node.importClause) {
    const [, names, from] = /^import (.*?) from (".*)$/.exec(own)!;
    const keys = names!
      .split(/[{},]/)
      .flatMap((name) => (name.trim() ? `${name.trim()} ${from}` : []));
    return keys.length > 0 ? { role: "load", keys } : { role: "other", keys };
  }
  if (ts.isFunctionDeclaration(node))
    return { role: "function", keys: [detach(node.name?.text ?? "default")] };
  const head = own.endsWith(`${FUNCTION_MARK};`) ? own.slice(0, -2) : "";
  const name = FUNCTION_CONSTANT.exec(head)?.[1];
  return name ? { role: "function", keys: [name] } : { role: "other", keys: [] };
}
