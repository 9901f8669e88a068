import fs from "node:fs";
import path from "node:path";

function parseSection(section: string) {
  const [title, ...rest] = section.split(/^--- (.*)\n/m);
  const parts: [name: string, text: string][] = [];
  for (let i = 0; i < rest.length; i += 2) parts.push([rest[i], rest[i + 1].replace(/\n+$/, "\n")]);
  const part = (name: string) => parts.find(([each]) => each === name)?.[1];
  return { title: title.trim(), parts, part };
}

/** Reads each file in a folder as sections under `=== title`, with parts under `--- name`. */
export function readArchives(folder: string) {
  return fs.readdirSync(folder).map((name) => {
    const sections = fs.readFileSync(path.join(folder, name), "utf8").split(/^=== /m).slice(1);
    return [path.basename(name, ".txt"), sections.map(parseSection)] as const;
  });
}
