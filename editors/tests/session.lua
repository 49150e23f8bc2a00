-- Neovim types a script, and asks the server about it.
local PATIENCE_MS = 60000

local function await(what, condition)
  assert(vim.wait(PATIENCE_MS, condition), what .. ': ' .. vim.inspect(vim.diagnostic.get(0)))
end

local function ask(method, line, character)
  local params = {
    textDocument = { uri = vim.uri_from_bufnr(0) },
    position = { line = line, character = character },
  }
  local _, reply = next(vim.lsp.buf_request_sync(0, 'textDocument/' .. method, params, PATIENCE_MS))
  return reply.result
end

-- The table is found only if the server undoes the escapes in the folder's name.
vim.fn.mkdir('ä b')
vim.fn.writefile({ '0,1', '1,2' }, 'ä b/k.csv')
vim.fn.writefile({ 'domain = box(0..1)', 'let k = table("k.csv")', 'f = π*k(x) + sinn(x)' }, 'ä b/rod.goal')
vim.cmd('edit! ä\\ b/rod.goal')
await('an error on opening', function() return #vim.diagnostic.get(0) == 1 end)
local found = vim.diagnostic.get(0)[1]
local marked = vim.fn.getline(found.lnum + 1):sub(found.col + 1, found.end_col)
assert(marked == 'sinn' and found.severity == vim.diagnostic.severity.ERROR, vim.inspect(found))

vim.fn.setline(3, 'f = π*k(x) + sin(x)')
await('no error once it is mended', function() return #vim.diagnostic.get(0) == 0 end)

vim.fn.append(3, 'train.epo')
await('an error while typing', function() return #vim.diagnostic.get(0) == 1 end)
local items = vim.tbl_filter(function(item) return item.label == 'train.epochs' end, ask('completion', 3, 9))
vim.lsp.util.apply_text_edits({ items[1].textEdit }, vim.api.nvim_get_current_buf(), 'utf-16')
assert(vim.fn.getline(4) == 'train.epochs', vim.fn.getline(4))

local hover = ask('hover', 3, 8).contents.value
assert(hover:find('Optimiser steps'), hover)
