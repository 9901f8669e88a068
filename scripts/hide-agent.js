// Gives each file that runs inside a live program a map whose only source is on its `ignoreList`,
// so that a debugger steps over it.
import fs from "node:fs";

const folder = new URL("../dist/live/agent/", import.meta.url);
const COMMENT = "//# sourceMappingURL=";

for (const name of fs
  .readdirSync(folder, { recursive: true })
  .filter((each) => each.endsWith(".js"))) {
  const file = new URL(name, folder);
  const [code] = fs.readFileSync(file, "utf8").split(`\n${COMMENT}`);
  const mappings = `AAAA${";AACA".repeat(code.split("\n").length - 1)}`;
  const map = { version: 3, sources: [name], names: [], mappings, ignoreList: [0] };
  fs.writeFileSync(
    file,
    `${code}\n${COMMENT}data:application/json;base64,${btoa(JSON.stringify(map))}\n`,
  );
}
