// Turns receipt.tpl into src/receipt.ts. A line that starts with `|` is text, and the rest is code.
import { readFileSync, writeFileSync } from "node:fs";

const template = readFileSync(new URL("receipt.tpl", import.meta.url), "utf8");
const code = template.split(/\r?\n/).map((line, index) => {
  const directive = `// #line ${index + 1} "../receipt.tpl"`;
  // The backtick takes the place of the bar, so columns are the template's too.
  if (line.startsWith("|")) return `out +=\n${directive}\n\`${line.slice(1)}\\n\`;`;
  return `${directive}\n${line}`;
});
writeFileSync(new URL("src/receipt.ts", import.meta.url), code.join("\n"));
