// Runs the grammar through VS Code's own tokeniser.
const assert = require("node:assert");
const fs = require("node:fs");
const test = require("node:test");
const oniguruma = require("vscode-oniguruma");
const { Registry } = require("vscode-textmate");

test("each piece has its scope", async () => {
  await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new Registry({ onigLib: Promise.resolve(oniguruma) });
  const grammar = await registry.addGrammar(require("./goalpost.tmLanguage.json"));
  for (const [line, piece, , scope] of require("../tests/highlights.json")) {
    const start = line.indexOf(piece);
    const { tokens } = grammar.tokenizeLine(line, null);
    const touching = tokens.filter((token) => token.endIndex > start && token.startIndex < start + piece.length);
    const scopes = touching.map((token) => token.scopes[1] ?? "");
    assert.deepStrictEqual(scopes, [scope && `${scope}.goalpost`], `${piece} in ${line}`);
  }
});
