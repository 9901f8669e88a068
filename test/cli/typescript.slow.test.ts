// Other versions of TypeScript need a registry: see test/integration/typescripts.test.ts.
import { describe } from "vitest";
import { checksWith } from "../support/checking.js";
import { REPO } from "../support/project.js";

describe("TypeScript 6", () => checksWith(() => `${REPO}/node_modules/typescript`));
