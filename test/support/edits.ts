// Edits as people make them. Each gives a list of saves, and each save is a list of replacements.
import ts from "typescript";
import type { Random } from "./random.js";

export type Edit = { start: number; end: number; text: string };

export const applyEdits = (text: string, edits: Edit[]) =>
  edits.reduce(
    (result, edit) => result.slice(0, edit.start) + edit.text + result.slice(edit.end),
    text,
  );

export function nodesOf(text: string, file: string, accept: (node: ts.Node) => unknown) {
  const found: ts.Node[] = [];
  const visit = (node: ts.Node) => {
    if (accept(node)) found.push(node);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true));
  return found;
}

const isListed = (node: ts.Node) =>
  node.parent &&
  ((ts.isStatement(node) && "statements" in node.parent) ||
    (ts.isClassElement(node) && ts.isClassLike(node.parent)));

const STATEMENTS = [
  "void src();",
  "log(() => src().line)",
  "const q = `a${src()}b`;",
  "function added(a: number) { return /}/.test('{') ? src() : a; }",
  "/* { */",
  "check(1);",
  "enum Added { A, B = A + 2 }",
  "class Added { f = src(); #p = 1; m() { return this.#p; } }",
  "let src;",
  "function check(a, at = callerSrc()) {}",
  "check = null;",
  "(x)",
  "[a]",
  "else {}",
];
const MEMBERS = [
  "added() { return src(); }",
  "field = src()",
  "static { check(src()); }",
  "get size(): number { return 1 }",
  "[key]?(a) {}",
  "arrow = () => src();",
  "private x: number = 1;",
];
const TRIVIA = [
  "\n",
  "\n\n",
  "\r\n",
  "// note\n",
  "/* é😀 */",
  "/**\r\n * doc\r\n */\n",
  "\u2028",
  " ",
  "/*! licence */\n",
  '// #line 40 "made.peg"\n',
  "// #line default\n",
];
const BREAKERS = [
  "/*",
  "*/",
  "//",
  "`",
  "${",
  '"',
  "'",
  "{",
  "}",
  "(",
  ")",
  "[",
  "/",
  ";",
  ",",
  "=>",
  "<",
  ">",
  "\n",
  "async ",
  "*",
  "@",
  "#",
  "?",
  ":",
  ".",
  "x",
  "\r",
  "static ",
  "export ",
  " as T",
  "!",
  "=",
];

const insert = (at: number, text: string): Edit => ({ start: at, end: at, text });

export function randomSaves(text: string, file: string, random: Random): Edit[][] {
  const listed = nodesOf(text, file, isListed);
  const node = random.pick(listed);
  const snippet = () => random.pick(node && ts.isClassElement(node) ? MEMBERS : STATEMENTS);
  const anywhere = () => random.below(text.length + 1);
  const edge = () => {
    const near = random.pick(
      nodesOf(text, file, (each) => ts.isFunctionLike(each) || isListed(each)),
    );
    return near ? random.pick([near.getStart(), near.end, near.end - 1, near.getStart() + 1]) : 0;
  };
  const at = node?.getStart() ?? 0;
  const undone = (edit: Edit) => [
    [edit],
    [
      {
        start: edit.start,
        end: edit.start + edit.text.length,
        text: text.slice(edit.start, edit.end),
      },
    ],
  ];
  switch (node ? random.below(10) : 0) {
    case 0:
      return [[insert(at, `${snippet()}\n`)]];
    case 1:
      return [...`${snippet()}\n`].map((char, index) => [insert(at + index, char)]);
    case 2:
      return [[insert(at, random.pick(TRIVIA))]];
    case 3:
      return [[{ start: at, end: node.end, text: "" }]];
    case 4: {
      const siblings = listed.filter((each) => each.parent === node.parent && each.pos > node.pos);
      const other = random.pick(siblings);
      if (!other) return [];
      return [
        [
          { start: other.getStart(), end: other.end, text: node.getText() },
          { start: at, end: node.end, text: other.getText() },
        ],
      ];
    }
    case 5: {
      const places = [node, random.pick(listed), random.pick(listed)].sort(
        (a, b) => b.getStart() - a.getStart(),
      );
      return [
        places.map((each) =>
          insert(each.getStart(), ts.isClassElement(each) ? "\n" : "void src();\n"),
        ),
      ];
    }
    case 6:
      return undone(insert(anywhere(), random.pick(BREAKERS)));
    case 7:
      return undone(insert(edge(), random.pick([...BREAKERS, ...TRIVIA])));
    case 8: {
      const start = random.pick([anywhere, edge])();
      return undone({
        start,
        end: Math.min(start + random.pick([1, 1, 2, 8, 200]), text.length),
        text: "",
      });
    }
    default: {
      // Opens a comment or a template, closes it further on, and takes both back.
      const [open, close] = random.pick([
        ["/*", "*/"],
        ["`", "`;"],
        ["{", "}"],
        ["function w() {", "}"],
      ]);
      const end =
        (random.pick(listed.filter((each) => each.end >= node.end)) ?? node).end + open.length;
      return [
        [insert(at, open)],
        [insert(end, close)],
        [{ start: at, end: at + open.length, text: "" }],
        [{ start: end - open.length, end: end - open.length + close.length, text: "" }],
      ];
    }
  }
}
