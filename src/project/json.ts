import { problemAt, type Problem } from "./problems.js";

/** Why a text is not JSON, if it is not. */
export function checkJson(file: string, text: string): Problem | undefined {
  if (faultIn(text) === undefined) return undefined;
  // V8 gives no position for some faults, so search for the longest prefix that could go on.
  let start = 0;
  for (let broken = text.length + 1; broken - start > 1;) {
    const middle = (start + broken) >>> 1;
    if ((faultIn(text.slice(0, middle)) ?? middle) >= middle) start = middle;
    else broken = middle;
  }
  const found = start < text.length ? JSON.stringify(text[start]) : "end of file";
  return problemAt("error", `Not valid JSON: unexpected ${found}.`, { file, text, start });
}

/** An offset at or before the fault, which is the text's length only if the text ends too soon. */
function faultIn(text: string): number | undefined {
  try {
    JSON.parse(text);
    return undefined;
  } catch (error) {
    const { message } = error as Error;
    if (message.startsWith("Unexpected end")) return text.length;
    return Number(/ at position (\d+)/.exec(message)?.[1] ?? 0);
  }
}
