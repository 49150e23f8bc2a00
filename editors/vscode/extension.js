// Starts `goalpost lsp` for the open scripts.
const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const command = workspace.getConfiguration("goalpost").get("program");
  client = new LanguageClient("goalpost", { command, args: ["lsp"] }, { documentSelector: [{ language: "goal" }] });
  return client.start();
};

exports.deactivate = () => client?.stop();
