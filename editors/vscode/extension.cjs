const { existsSync } = require("node:fs");
const { join } = require("node:path");
const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

const LANGUAGES = ["typescript", "typescriptreact", "javascript", "javascriptreact"];

let client;

// One server finds every file's project by itself, so the first srcd serves all the folders.
exports.activate = async () => {
  const main = (workspace.workspaceFolders ?? [])
    .map(({ uri }) => join(uri.fsPath, "node_modules/srcd/dist/cli/main.js"))
    .find(existsSync);
  if (!main) return;
  const documentSelector = LANGUAGES.map((language) => ({ scheme: "file", language }));
  client = new LanguageClient(
    "srcd",
    { command: "node", args: [main, "lsp"] },
    { documentSelector },
  );
  await client.start();
};

exports.deactivate = () => client?.stop();
