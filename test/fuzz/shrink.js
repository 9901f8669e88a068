import { changeBetween } from "../../dist/syntax/text/change.js";
import { applyEdit } from "./edits.js";
import { compilerFactory, Trial } from "./trial.js";

/** `newTrial` lets a test put a faulty compiler on trial. */
export function shrink(failure, newTrial = (options) => new Trial(compilerFactory(options))) {
  let best = failure;
  const adopt = (saves) => {
    const trial = newTrial(best.options);
    for (const [index, save] of saves.entries()) {
      const difference = trial.save(save);
      if (!difference) continue;
      if (difference.kind !== failure.difference.kind) return false;
      best = { options: best.options, saves: saves.slice(0, index + 1), difference };
      return true;
    }
    return false;
  };
  // A scenario gives whole texts. If the fault needs `edit`, the saves are left as they are.
  if (!adopt(best.saves.map(({ file, text }) => ({ file, text })))) return best;

  for (let before; before !== best;) {
    before = best;
    for (let size = 64; size >= 1; size >>= 1) {
      for (let at = best.saves.length - 1 - size; at >= 0; at -= size) {
        if (at + size < best.saves.length) adopt(best.saves.toSpliced(at, size));
      }
    }
    for (const size of [128, 32, 16, 8, 4, 3, 2, 1]) {
      for (let index = 0; index < best.saves.length; index++) {
        for (let end = best.saves[index].text.length; end > 0; end -= Math.ceil(size / 4)) {
          if (end > (best.saves[index]?.text.length ?? 0)) continue;
          adopt(without(best.saves, index, Math.max(end - size, 0), end));
        }
      }
    }
  }
  const asWritten = best.saves.map(({ file, text }) => ({
    file,
    text: text.replace(/\n*$/, "\n"),
  }));
  return adopt(asWritten) ? { ...best, isScenario: true } : best;
}

/** Cuts a range out of one save, and out of the saves around it for as long as they leave it alone. */
function without(saves, index, start, end) {
  const result = [...saves];
  for (const step of [-1, 1]) {
    let [{ file, text }, shift] = [saves[index], 0];
    for (let at = index; saves[at]; at += step) {
      if (saves[at].file !== file) continue;
      const change = changeBetween(text, saves[at].text);
      if (change.end <= start + shift) shift += saves[at].text.length - text.length;
      else if (change.start < end + shift) break;
      text = saves[at].text;
      const cut = { start: start + shift, end: end + shift, text: "" };
      result[at] = { file, text: applyEdit(text, cut) };
    }
  }
  return result;
}

/** A failure as a file for test/scenarios, which expects what a clean build gives. */
export function scenarioOf({ options, saves }, title) {
  const trial = new Trial(compilerFactory(options));
  const sections = saves.map((save, index) => {
    trial.save(save);
    const errors = trial.diagnostics.map(({ file, line, column }) => `${file}:${line}:${column}`);
    return [
      `=== ${index === 0 ? title : `save ${index + 1}`}\n`,
      index === 0 ? `--- options\n${JSON.stringify(options)}\n` : "",
      `--- ${save.file}\n${save.text.replace(/\n*$/, "\n")}`,
      errors.length > 0 ? `--- expect\n${JSON.stringify({ errors })}\n` : "",
    ].join("");
  });
  return sections.join("\n");
}
