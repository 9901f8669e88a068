import type { Package } from "../project/packages.js";
import { formatOf } from "../project/placement.js";
import type { Format, Project } from "../project/project.js";
import { skim } from "../syntax/parsing/skim.js";

const COMMONJS_SCOPE = ["exports", "require", "module", "__filename", "__dirname"];

/**
 * The format that compiled code is to run in. Where only the tsconfig calls a file an ES module,
 * Node goes by the syntax, so a script that uses `require` is CommonJS after all.
 */
export function runFormat(
  project: Project,
  file: string,
  scope: Package | undefined,
  code: string,
): Format {
  if (formatOf(project, file, scope) === "cjs") return "cjs";
  const isDeclared = scope?.type === "module" || /\.m[jt]s$/.test(file);
  if (isDeclared) return "esm";
  try {
    skim(code, COMMONJS_SCOPE);
    return "cjs";
  } catch {
    return "esm";
  }
}
