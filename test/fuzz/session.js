import { applyEdit, randomEdit } from "./edits.js";
import { LIBRARY, randomProgram } from "./programs.js";
import { Random } from "./random.js";
import { compilerFactory, Trial } from "./trial.js";

/** Long enough for a program to become strange, and short enough for some of it to survive. */
const EDITS = 100;

/**
 * Edits one program until the first difference. A session depends only on its seed and its index.
 * `tally` counts the edits after which the text compiled, and those after which it did not.
 */
export function runSession(seed, index, tally, limit = EDITS) {
  const random = new Random(seed, index);
  const { file: main, options, text: program, spare } = randomProgram(random);
  const trial = new Trial(compilerFactory(options));
  const saves = [{ file: main, text: program }];
  const hasLibrary = program.includes("./lib.js");
  if (hasLibrary) saves.unshift({ file: "lib.ts", text: LIBRARY });
  let difference;
  for (const save of saves) difference ??= trial.save(save);

  // How long an error is left standing, while garbage gathers around it.
  const patience = random.pick([1, 2, 2, 4, 10]);
  let cursor = 0;
  for (let left = Math.min(limit, EDITS); left > 0 && !difference; left--) {
    const isBroken = (file) => trial.texts[file] !== trial.good[file];
    const file = hasLibrary && !isBroken(main) && random.oneIn(5) ? "lib.ts" : main;
    const save = { file, text: trial.texts[file], edits: [] };
    // A mend mostly comes with a new edit, since a text that was seen before can show little.
    if (isBroken(file) && random.oneIn(patience)) {
      save.text = trial.good[file] ?? random.pick(spare);
      save.edits = undefined;
    }
    const count = random.pick(save.edits ? [1, 1, 1, 1, 1, 2, 3] : [0, 1, 1, 1]);
    for (let made = 0; made < count; made++) {
      const edit = randomEdit(save.text, cursor, spare, random);
      save.text = applyEdit(save.text, edit);
      save.edits?.push(edit);
      cursor = edit.start + edit.text.length;
    }
    if (random.oneIn(2)) save.edits = undefined;
    saves.push(save);
    difference = trial.save(save);
    tally[isBroken(file) ? "broken" : "compiled"]++;
  }
  return difference && { options, saves, difference };
}
