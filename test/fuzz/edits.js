// Edits that know nothing of the grammar. Those that people make are in ../support/edits.ts.

const words = (text) => text.split(/\s+/);

const TOKENS = [
  ...words(`{ } { } ( ) ( ) [ ] ; ; , , . ... ? ?. : = => => < > </ /> <a> </a> <> + ++ - * / / ! & | @ #
    \` \${ " ' \\ /* */ // #! <!-- <<<<<<< ======= 0 1n 0x 1. a x T #p \\u0061 é 😀 src() () {} ()=>{} /x/`),
  ...words(`async await yield function function* class extends implements static get set new super this
    constructor return throw if else for while do in of instanceof try catch finally switch case default
    const let var using import export from as satisfies is type interface enum namespace module declare
    abstract private readonly accessor override with assert typeof keyof void null`).flatMap(
    (word) => [`${word} `, ` ${word}`],
  ),
];

const TRIVIA = [
  ...[" ", "\n", "\n", "\n", "\r", "\r\n", "\u2028", "\uFEFF", "// note\n", "/* */", "/*\n*/"],
  ...[
    "/*! licence */",
    "/** @jsx h */",
    '// #line 9 "b.peg"\n',
    "// #line default\n",
    "// #line\n",
  ],
];

const SNIPPETS = [
  ...["void src();", "use(() => src())", "let src;", "check = null;", "(x)", "[a]", "`a`", "x;"],
  ...["function f() {}", "m() { return src(); }", "f = () => 1", "a: 1,", "return", "var v = 1"],
  ...[
    "total = 1;",
    "log(1)",
    "const sum = 2;",
    "{ let a; }",
    "if (a) b();",
    "a ? 0 :",
    "use(src()),",
  ],
  ...["await x;", "yield x;", "super();", "class C {}", "enum E { A }", "export {};", "@d"],
];

/** Nearly ordinary code, where the compiler decides for itself whether V8 would accept it. */
const FORMS =
  `_(_)|_._|_?._|_[_]|_!|_ as T|_ = _|_ += _|_++|--_|-_|_ ?? _|_ && _|_ ** _|_ in _|_, _|(_)|[_]|[..._]
({ _ })|({ _: _ })|({ _ = _ })|({ _?: _ })|new _|new _(_)|await _|yield _|typeof _|\`\${_}\`|_ ? _ : _|() => _|_<T>(_)
{ const _ = _; }|{ let _; let _; }|{ const _; }|{ const { _, _: [_] } = _; }|if (_) _|return _|throw _|while (_) _
for (const _ of _) _|for (let _ = _;;) _|try {} catch (_) { let _; }|{ _; _ }`
    .split(/[|\n]/)
    .concat(
      "_ || _",
      "_ < _",
      "_ > (_)",
      "(_) => _",
      "({ m(); })",
      "({ m() {}, _ })",
      "({ [_]: _ })",
      "{ const { [_]: _ } = _; }",
    );
const LEAVES = words(
  `a a a a b b x x 1 "s" this null let eval await yield async __proto__ #p 010 super`,
);

function randomCode(random, depth) {
  if (depth === 0) return random.pick(LEAVES);
  return random.pick(FORMS).replace(/_/g, () => randomCode(random, random.below(depth)));
}

const STATEMENT_EDGE = /[{;\n]|=>/g;
const TOKEN = /[\w$]+|=>|\S/g;
const EDGE = /[{}]|=>|\n|$/g;

export const applyEdit = (text, edit) =>
  text.slice(0, edit.start) + edit.text + text.slice(edit.end);

/** Half of all edits fall beside the one before, at `cursor`, so that they build on each other. */
export function randomEdit(text, cursor, spare, random) {
  const among = (pattern) => random.pick([...text.matchAll(pattern)]) ?? { index: 0, 0: "" };
  const beside = (match) => match.index + (random.oneIn(2) ? match[0].length : 0);
  const clamp = (offset) => Math.min(Math.max(offset, 0), text.length);
  const at = random.oneIn(2)
    ? clamp(cursor + random.pick([0, 0, 0, -1, 1, -2, 2, -6, 6]))
    : random.pick([
        () => beside(among(EDGE)),
        () => beside(among(TOKEN)),
        () => random.below(text.length + 1),
      ])();
  const put = (inserted, length = 0, start = at) => ({
    start,
    end: clamp(start + length),
    text: inserted,
  });
  const scrap = (from) => from.substr(random.below(from.length), 1 + random.below(40));
  const lineStart = text.lastIndexOf("\n", at - 1) + 1;

  switch (random.below(14)) {
    case 12:
    case 13:
      return put(
        ` ${randomCode(random, 3)}${random.pick([";", "\n", " ? 0 :"])}`,
        0,
        beside(among(STATEMENT_EDGE)),
      );
    case 0:
    case 1:
    case 2:
      return put(random.pick(TOKENS));
    case 3:
    case 4:
      return put(random.pick(TRIVIA));
    case 5:
      return put("", random.pick([1, 1, 1, 2, 3, 8, 30]));
    case 6: {
      const token = among(TOKEN);
      const other = random.pick(["", random.pick(TOKENS), among(TOKEN)[0]]);
      return put(other, token[0].length, token.index);
    }
    case 7:
      return put(random.pick(SNIPPETS));
    case 8:
      return put(`${random.pick(random.oneIn(4) ? spare : SNIPPETS)}\n`, 0, lineStart);
    case 9:
      return put("", /^.*\n?/.exec(text.slice(lineStart))[0].length, lineStart);
    case 10:
      return put(scrap(random.oneIn(2) ? text : random.pick(spare)), random.pick([0, 0, 5]));
    default: {
      const garbage = Array.from({ length: 2 + random.below(4) }, () => random.pick(TOKENS));
      return put(garbage.join(random.pick(["", " ", "\n"])), random.below(3));
    }
  }
}
