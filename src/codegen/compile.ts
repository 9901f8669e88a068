// Compiles one unit to one body. Each step adds edits to the unit's text, and the printer applies
// them. The body has marks, shown here as ‹…›, where the linker adds children and table entries:
//
//   function f(a: number) { return [src(), () => a]; }
//
//   function f(a) { return [‹site 0›, ‹child 0›]; }

import { detach } from "../syntax/text/strings.js";
import { isTypeOnly } from "../syntax/parsing/dialect.js";
import { type Draft, ownOffsets } from "../syntax/units/draft.js";
import { isLink } from "../syntax/analysis/top-level.js";
import { ts } from "../syntax/parsing/typescript.js";
import { STATEMENTS_PART } from "../syntax/units/unit.js";
import { type Body, type BodyProblem, Mark, type Need } from "./body.js";
import { rewriteExports } from "./rewriting/commonjs.js";
import { rewriteDefaultReads } from "./rewriting/default-reads.js";
import type { CheckText } from "./errors/early-errors.js";
import { Edits, Rank } from "./edits.js";
import type { Emission } from "./emission.js";
import { eraseTypes } from "./rewriting/erase.js";
import { lower, type Printable } from "./lowering/lower.js";
import { markMembers } from "./locations/marks.js";
import { maskForeign } from "./errors/masks.js";
import { reportMisplaced } from "./errors/misplaced.js";
import { offerLocations } from "./locations/offers.js";
import { writeParameterProperties } from "./classes/parameter-properties.js";
import { type SimpleClass, simpleClassOf, writeClass } from "./classes/simple-class.js";
import { BodyPrinter } from "./print.js";
import { rewriteReferences } from "./rewriting/references.js";
import type { Settings } from "./settings.js";
import { compileSites } from "./locations/sites.js";
import { rewriteImportCalls } from "./rewriting/specifiers.js";
import { checkTextOf } from "./errors/check-text.js";
import type { Surroundings } from "./surroundings.js";

const NONE: never[] = [];

export interface CompiledUnit {
  body: Body;
  problems: BodyProblem[];
  /** For `earlyErrors`. */
  checkText?: CheckText | undefined;
}

/** Never throws: a failure inside the compiler becomes a problem of the unit. */
export function compileUnit(
  draft: Draft,
  surroundings: Surroundings,
  settings: Settings,
): CompiledUnit {
  try {
    return compile(draft, surroundings, settings);
  } catch (error) {
    // TypeScript parses more than it can transform. A failure must stop only this file, not the
    // watcher.
    const message = `This code could not be compiled: ${(error as Error).message}`;
    const body = {
      code: "",
      marks: NONE,
      sites: NONE,
      needs: NONE,
      uses: NONE,
      methods: NONE,
      key: "",
    };
    return { body, problems: [{ start: 0, end: 1, message }] };
  }
}

function compile(draft: Draft, surroundings: Surroundings, settings: Settings): CompiledUnit {
  const { unit, holes } = draft;
  const emission: Emission = {
    draft,
    surroundings,
    settings,
    edits: new Edits(draft.text),
    ownOffset: ownOffsets(draft),
    lowers: unit.facts!.lowers,
    sites: [],
    needs: new Set(),
    problems: [],
  };
  holes.forEach(({ start, end }, child) => {
    // An empty hole goes before whatever starts at the same place.
    emission.edits.add(start, end, end > start ? Rank.Replace : Rank.Open, "", Mark.Child, child);
  });
  reportMisplaced(emission);
  // Edits of one rank at one offset keep this order.
  offerLocations(emission);
  const methods = markMembers(emission);
  compileSites(emission);
  rewriteDefaultReads(emission);
  rewriteImportCalls(emission);
  const locals = rewriteExports(emission);

  const simpleClass = emission.lowers ? simpleClassOf(emission) : undefined;
  const printable =
    emission.lowers && !simpleClass ? lower(emission) : erase(emission, locals, simpleClass);
  const { edits, literals, uses, start, end, sourceOffset } = printable;
  for (const node of literals) {
    edits.add(ts.isJsxText(node) ? node.pos : edits.startOf(node), node.end, Rank.Literal, "");
  }
  const print = (): Pick<Body, "code" | "marks"> =>
    new BodyPrinter(edits.text, sourceOffset).print(
      start,
      end,
      edits.within(start, end),
      (child) => holes[child]!.node === undefined,
      unit.shape.form === "body" || unit.shape === STATEMENTS_PART,
    );
  const { code, marks } = print();
  const sites = emission.sites.length > 0 ? emission.sites : NONE;
  const needs = emission.needs.size > 0 ? (Array.from(emission.needs, detach) as Need[]) : NONE;
  const body = {
    code,
    marks,
    sites,
    needs,
    uses: withFactories(uses, emission),
    methods,
    key: surroundings.key,
  };
  const { problems } = emission;
  // V8 can check a part only together with the rest of its function.
  if (unit.shape.form === "part") return { body, problems };
  const checked = maskForeign(printable, code, settings.commonjs) ? print() : body;
  return { body, problems, checkText: checkTextOf(checked, unit, surroundings.isStrict, settings) };
}

function erase(
  emission: Emission,
  locals: Set<string>,
  simpleClass: SimpleClass | undefined,
): Printable {
  const { draft, edits, ownOffset: sourceOffset } = emission;
  const { unit, analysis, roots, start, end } = draft;
  const { references, literals, assigning } = analysis;
  eraseTypes(draft, edits);
  for (const constructor of assigning) writeParameterProperties(constructor, edits, true);
  if (simpleClass) writeClass(emission, simpleClass);
  rewriteReferences(emission, references, edits, locals);
  const statements =
    unit.shape.form === "statement"
      ? roots.filter((node) => !isLink(node) && !isTypeOnly(node))
      : NONE;
  const { free } = unit.facts!;
  const uses = simpleClass
    ? [...new Set([...free, ...simpleClass.metadata.uses.map(detach)])]
    : free;
  // A simple class has nothing to mask but decorators, and those have become calls.
  const foreign = simpleClass ? NONE : analysis.foreign;
  return { edits, literals, foreign, statements, uses, start, end, sourceOffset };
}

/** JSX that is preserved will need its factory, so the factory's import must stay. */
function withFactories(uses: string[], { settings, surroundings }: Emission): string[] {
  const isClassic = !settings.dialect.lowersJsx && !settings.lowering.jsxImportSource;
  return isClassic && surroundings.jsxNames.length > 0 ? [...uses, ...surroundings.jsxNames] : uses;
}
