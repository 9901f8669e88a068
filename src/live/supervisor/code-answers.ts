// Answers what a program asks about the code that it runs.
import { absolute } from "../../project/paths.js";
import { addressName } from "../../runtime/address.js";
import { outwardFrom, unitAt } from "../code/tree.js";
import type { CodeQuestions, FrameAnswer, FramePosition } from "../protocol.js";
import type { LoadedCode } from "./loaded-code.js";

export function answersAbout(loaded: LoadedCode): CodeQuestions {
  return {
    frames: (positions) => positions.map((position) => describeFrame(loaded, position)),
    within: ([key, id], positions) =>
      positions.some((position) => {
        const { file, offset } = loaded.frameAt(position) ?? {};
        if (file?.key !== key || typeof offset !== "number") return false;
        return [...outwardFrom(unitAt(file.patchState!.module, offset))].some(
          ({ identity }) => identity.id === id,
        );
      }),
    source: ([key, id]) => loaded.fileOf(key)?.sourceOf(id) ?? null,
  };
}

function describeFrame(loaded: LoadedCode, position: FramePosition): FrameAnswer {
  const frame = loaded.frameAt(position);
  if (!frame) return "foreign";
  if (frame.offset === "shell") return "hidden";
  const { version } = frame.file;
  const found = frame.offset === undefined ? undefined : version.locate(frame.offset);
  if (!found) return "unknown";
  const { fields } = found;
  const { path: from, root } = version.home;
  const address = `${addressName((fields.generated ?? fields).file)}:${found.address}`;
  return { fields, path: absolute(root, fields.file), from, root, address };
}
