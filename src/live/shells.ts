// Prints the code that a live program runs. Each function gets a first line that compares one
// number and, once the function has been patched, hands over to the patch.
//
// A patch must reach the variables of the closure that it stands in for. A direct `eval` in every
// shell would do that, but it slowed zod's parser by 30 to 40%. So a shell passes accessors for what
// it captures, and only those that need `super` or private names evaluate their patches in place.
import type TS from "typescript";
import { Edits, Rank } from "../codegen/edits.js";
import { isCalled } from "../codegen/references.js";
import { TABLE } from "../loctable/table.js";
import { isAssigned } from "../syntax/expressions.js";
import type { Scope } from "../syntax/scope.js";
import { skipTrivia } from "../syntax/trivia.js";
import { Kind, ts } from "../syntax/typescript.js";
import { type Fn, forEachPart, type Holder, type Span } from "./code-tree.js";
import { MARK } from "./protocol.js";
import type { Reading } from "./read-code.js";

export const LIVE: string = "__srcd_live";
export const VERSIONS: string = "__srcd_versions";
export const CAPTURED: string = "__srcd_captured";
const LOOP = "__srcd_loop";

/** A stretch of a script: from an offset in the file's code, or of a shell's first line. */
export interface Piece {
  at: number;
  from: number | "shell";
  isCopy: boolean;
}

interface Wrap extends Span {
  open: string;
  close: string;
}

/** Adds shells and what else live code needs to a range of what was read. */
export class ShellPrinter {
  readonly edits: Edits;
  private readonly reading: Reading;
  private readonly file: number;
  private readonly range: Span;
  private readonly wraps: Wrap[] = [];
  /** The scopes whose variables come through `CAPTURED`. */
  private readonly outer: Set<Scope | undefined> = new Set();

  /** `range` is in the file's code. */
  constructor(reading: Reading, file: number, range: Span) {
    this.reading = reading;
    this.file = file;
    this.range = { start: range.start - reading.shift, end: range.end - reading.shift };
    this.edits = new Edits(reading.text);
  }

  /** Does every function and site inside `holder`. */
  addParts(holder: Pick<Holder, "parts">): void {
    const { shift } = this.reading;
    forEachPart(holder, (part) => {
      if (part.kind === "function") this.addShell(part);
      else this.edits.replace(part.start - shift, part.end - shift, `${TABLE}[${part.id}]`);
    });
  }

  /**
   * Makes code that will be evaluated elsewhere find what it could see where it was written.
   * `root` is the function that the range is, if it is one. This comes before `addParts`.
   */
  relocate(root: Fn | undefined, added: Set<string>): void {
    const { outer } = this;
    for (let scope = root?.scope; scope; scope = scope.parent) outer.add(scope);
    for (const { node, declaration } of this.reading.references) {
      const isCaptured = declaration && outer.has(declaration.scope);
      if (!this.holds(node) || !(isCaptured || (!declaration && added.has(node.text)))) continue;
      const access = `${isCaptured ? CAPTURED : `${LIVE}.added`}.${node.text}`;
      const { parent } = node;
      const key =
        ts.isShorthandPropertyAssignment(parent) && parent.name === node ? `${node.text}: ` : "";
      this.edits.replaceNode(
        node,
        key + (isCalled(node) && !isAssigned(node) ? `(0, ${access})` : access),
      );
    }
    for (const node of this.reading.notable) {
      const isMeta = ts.isMetaProperty(node) && node.keywordToken === Kind.ImportKeyword;
      if (isMeta && this.holds(node)) this.edits.replaceNode(node, `${LIVE}.meta`);
    }
  }

  print(prefix: string, suffix: string): { text: string; pieces: Piece[] } {
    const { edits, wraps, range, reading } = this;
    this.watchLoops();
    wraps.sort((a, b) => a.start - b.start || b.end - a.end);
    for (const { start, open } of wraps) edits.insert(start, Rank.Open, open);
    for (const { end, close } of wraps.reverse()) edits.insert(end, Rank.Close, close);

    const pieces: Piece[] = [{ at: 0, from: "shell", isCopy: false }];
    let text = prefix;
    let position = range.start;
    const copy = (end: number): void => {
      if (end > position)
        pieces.push({ at: text.length, from: position + reading.shift, isCopy: true });
      text += reading.text.slice(position, end);
    };
    for (const edit of edits.within(range.start, range.end)) {
      copy(edit.start);
      const from = edit.text.includes(MARK) ? "shell" : edit.start + reading.shift;
      pieces.push({ at: text.length, from, isCopy: false });
      text += edit.text;
      position = edit.end;
    }
    copy(range.end);
    return { text: text + suffix, pieces };
  }

  private holds({ pos, end }: TS.Node): boolean {
    return end > this.range.start && pos < this.range.end && end <= this.range.end;
  }

  private addShell(fn: Fn): void {
    const node = this.reading.functions.get(fn)!;
    const { edits } = this;
    const body = node.body!;
    const bodyStart = edits.startOf(body);
    const isBlock = ts.isBlock(body);
    noteShell(fn);
    const isSimple =
      fn.isGenerator ||
      node.parameters.every((each) => ts.isIdentifier(each.name) && !each.initializer);
    const names = node.parameters.map(
      ({ name, dotDotDotToken }, index) =>
        (dotDotDotToken ? "..." : "") +
        (isSimple ? (name as TS.Identifier).text : `__srcd_${index}`),
    );
    const firstLine = this.firstLine(fn, names);
    if (!isSimple) {
      this.moveParameters(fn, node, names, firstLine);
      this.wraps.push({
        start: fn.start - this.reading.shift,
        end: body.end,
        open: "",
        close: isBlock ? "}" : ";}",
      });
    } else if (isBlock) {
      const lastDirective = body.statements.findIndex(
        (each) => !ts.isExpressionStatement(each) || !ts.isStringLiteral(each.expression),
      );
      const after = body.statements.at(lastDirective < 0 ? -1 : lastDirective - 1);
      edits.insert(lastDirective === 0 || !after ? bodyStart + 1 : after.end, Rank.End, firstLine);
    } else {
      this.wraps.push({
        start: bodyStart,
        end: body.end,
        open: `{${firstLine}return `,
        close: ";}",
      });
    }
  }

  /** Defaults and patterns move below the first line, so that only the latest version's ever run. */
  private moveParameters(
    fn: Fn,
    node: TS.FunctionLikeDeclaration,
    names: string[],
    firstLine: string,
  ): void {
    const { edits } = this;
    const { parameters } = node;
    const plain = names.map((name, index) =>
      index === fn.length && !name.startsWith("...") ? `${name} = void 0` : name,
    );
    const head = `(${plain.join(", ")})${fn.isArrow ? " =>" : ""} {${firstLine}var `;
    edits.replace(parameters.pos - 1, parameters.pos, head);
    parameters.forEach(({ name, initializer, dotDotDotToken }, index) => {
      const given = names[index]!.replace("...", "");
      if (dotDotDotToken) edits.replaceNode(dotDotDotToken, "");
      if (initializer)
        edits.replace(name.end, initializer.pos, ` = ${given} !== void 0 ? ${given} :`);
      else edits.insert(name.end, Rank.End, ` = ${given}`);
    });
    edits.replace(
      parameters.at(-1)!.end,
      edits.startOf(node.body!),
      ts.isBlock(node.body!) ? "; " : "; return ",
    );
  }

  private firstLine(fn: Fn, parameters: string[]): string {
    const { id, version, inPlace } = fn.identity;
    const variables = [...fn.captures].filter((name) => name !== "this");
    const accessors = variables.map((name) => {
      const variable = this.outer.has(fn.scope.lookUp(name)?.scope) ? `${CAPTURED}.${name}` : name;
      return `get ${name}() { return ${variable}; }, set ${name}(__srcd_) { ${variable} = __srcd_; }`;
    });
    // `this` is not passed where it may not exist yet, or would cost the holder a context.
    const passesThis = inPlace ? fn.isGenerator : !fn.isArrow || fn.captures.has("this");
    const call = `${LIVE}.call(${[
      id,
      passesThis ? "this" : "0",
      fn.isArrow ? `[${parameters.join(", ")}]` : "arguments",
      variables.length > 0 ? `() => ({ ${accessors.join(", ")} })` : "0",
      ...(inPlace ? [`eval(${LIVE}.script(${id}))`] : []),
    ].join(", ")})`;
    const result = fn.isGenerator ? `yield* ${call}` : fn.isAsync ? `await ${call}` : call;
    const isPatched = `${VERSIONS}[${id}] !== ${version} && ${LIVE}.enter(${id}, ${version})`;
    return `${MARK}${this.file}:${id}*/if (${isPatched}) return ${result}; `;
  }

  /** A loop that awaits or yields may never end, and then no patch reaches its function. */
  private watchLoops(): void {
    const idOf = new Map<TS.Node, number>();
    for (const [fn, node] of this.reading.functions) idOf.set(node, fn.identity.id);
    const watched = new Set<TS.Node>();
    for (const node of this.reading.notable) {
      const isForAwait = ts.isForOfStatement(node) && !!node.awaitModifier;
      const suspends = isForAwait || ts.isAwaitExpression(node) || ts.isYieldExpression(node);
      if (!suspends || !this.holds(node)) continue;
      let loop: TS.Node | undefined;
      let owner: TS.Node = node;
      for (; owner.parent && !ts.isFunctionLike(owner); owner = owner.parent) {
        if (ts.isIterationStatement(owner, false) || (loop && ts.isLabeledStatement(owner)))
          loop = owner;
      }
      if (!loop) continue;
      if (isForAwait) this.wrap(node.statement, `{ ${LIVE}.resume(${LOOP}); `, " }");
      else if (ts.isAwaitExpression(node)) this.wrap(node, `${LIVE}.resume(${LOOP}, `, ")");
      if (watched.has(loop)) continue;
      watched.add(loop);
      const begin = `${LIVE}.begin(${idOf.get(owner) ?? 0}, ${watched.size})`;
      this.wrap(
        loop,
        `{ const ${LOOP} = ${begin}; try { `,
        ` } finally { ${LIVE}.end(${LOOP}); } }`,
      );
    }
  }

  private wrap(node: TS.Node, open: string, close: string): void {
    this.wraps.push({ start: skipTrivia(this.reading.text, node.pos), end: node.end, open, close });
  }
}

/** A patch can count only on what every shell of its function provides. */
function noteShell({ identity, captures, arity, isPatchable, inner }: Fn): void {
  const { passes = { captures, arity, isPatchable } } = identity;
  identity.passes = {
    captures: new Set([...captures].filter((name) => passes.captures.has(name))),
    arity: Math.min(arity, passes.arity),
    isPatchable: isPatchable && passes.isPatchable,
  };
  if (!identity.inPlace) return;
  for (
    let scope: Scope | undefined = inner;
    scope && scope.kind !== "module";
    scope = scope.parent
  ) {
    for (const name of scope.names?.keys() ?? []) identity.hides.add(name);
  }
}
