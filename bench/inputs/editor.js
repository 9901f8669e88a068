// Where to edit comes from TypeScript's parse of the whole file, not from srcd's idea of it.
import assert from "node:assert/strict";
import ts from "typescript";
import { Random } from "./random.js";

/** Each is a syntax error straight after a body's opening brace. */
const TYPOS = [".", "=", "("];

/** A new string in one piece, as reading a file gives. V8 would join a concatenation on the clock. */
export const flat = (text) => Buffer.from(text).toString();

/**
 * Makes seeded edits to one text. A step is `{ edit, text }`: a change, and the whole text after it.
 * Every list of steps starts from the original.
 */
export class Editor {
  /** `{ name, starts, brace }`: where a statement may go. A concise arrow has no `brace`. */
  functions = [];
  /** `{ start, line, inner }`: the line above a statement or member, `inner` if in a function. */
  gaps = [];
  #random = new Random();
  #edits = 0;

  constructor({ file, text }) {
    this.text = text;
    const tree = ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true);
    const visit = (node, depth) => {
      const isFunction = ts.isFunctionLike(node) && node.body;
      if (isFunction && node.name?.text !== "wrapper") this.functions.push(placesIn(node));
      if (isListed(node)) this.#addGap(tree, node, depth > 0);
      ts.forEachChild(node, (child) => visit(child, depth + (isFunction ? 1 : 0)));
    };
    visit(tree, 0);
  }

  /** Each adds a line with a `marker` of its own to some function. All functions are as likely. */
  bodyEdits(count) {
    return this.#pileUp(count, () => {
      const { name, starts, brace, mayBeTied } = this.#random.pick(this.functions);
      const marker = `edit-${++this.#edits}-`;
      const insert = brace ? `\nmark("${marker}");` : `mark("${marker}") ? 0 :\n`;
      return { start: this.#random.pick(starts), insert, marker, name, mayBeTied };
    });
  }

  /** Each adds a comment line above `line` of the original, counted from 0. */
  moves(count, { inner = false } = {}) {
    const gaps = this.gaps.filter((gap) => gap.inner === inner);
    return this.#pileUp(count, () => {
      return { ...this.#random.pick(gaps), insert: `// Note ${++this.#edits}.\n` };
    });
  }

  /** Each is one keystroke on the original. */
  typos(count) {
    const blocks = this.functions.filter(({ brace }) => brace);
    const typo = () => ({
      start: this.#random.pick(blocks).brace,
      insert: this.#random.pick(TYPOS),
    });
    return Array.from({ length: count }, () => this.#pileUp(1, typo)[0]);
  }

  #pileUp(count, choose) {
    const steps = [];
    let { text } = this;
    while (steps.length < count) {
      const step = choose();
      const above = steps.filter(({ start }) => start < step.start);
      const at = above.reduce((sum, { insert }) => sum + insert.length, step.start);
      text = flat(text.slice(0, at) + step.insert + text.slice(at));
      steps.push({ ...step, edit: { start: at, end: at, text: flat(step.insert) }, text });
    }
    return steps;
  }

  #addGap(tree, node, inner) {
    const first = node.getStart(tree, true);
    const { line, character } = tree.getLineAndCharacterOfPosition(first);
    const start = first - character;
    if (this.text.slice(start, first).trim() === "") this.gaps.push({ start, line, inner });
  }
}

function isListed(node) {
  const { parent } = node;
  if (!parent) return false;
  if (ts.isSourceFile(parent)) return node.kind !== ts.SyntaxKind.EndOfFileToken;
  if (ts.isClassDeclaration(parent))
    return ts.isClassElement(node) && ts.isSourceFile(parent.parent);
  return ts.isBlock(parent) && parent.parent.name?.text === "wrapper";
}

const holdsClass = (node) => ts.isClassLike(node) || !!ts.forEachChild(node, holdsClass);

function placesIn(node) {
  const { body } = node;
  const name = ts.isConstructorDeclaration(node) ? "constructor" : node.name?.text;
  if (!ts.isBlock(body)) return { name, starts: [body.getStart()], mayBeTied: holdsClass(node) };
  const brace = body.statements.pos;
  const callsSuper = (statement) => statement.getText().startsWith("super(");
  const starts = body.statements.filter((each) => !callsSuper(each)).map(({ pos }) => pos);
  if (starts.length === 0) starts.push(body.statements.end);
  return {
    name,
    starts,
    brace,
    mayBeTied: body.statements.findIndex(callsSuper) > 0 || holdsClass(node),
  };
}

/**
 * The edit table's row for a body edit: that function, and nothing else. The exceptions are a
 * constructor with code before `super()`, which a lowering ties to its class, and a function that
 * holds a class, whose fields may be tied to it. They are timed all the same.
 */
export function assertCompiled(compiled, { name = "", marker, mayBeTied }) {
  const isNamed = compiled.some((each) => each !== "<module>" && each.endsWith(name));
  const complaint = `${marker} in ${name || "a nameless function"} compiled [${compiled}]`;
  assert(isNamed && (compiled.length === 1 || mayBeTied), complaint);
}
