-- Neovim alone reads this file. One server serves all scripts.
local program = vim.g.goalpost_program or 'goalpost'
if vim.fn.executable(program) == 0 then
  return
end

local server = { name = 'goalpost', cmd = { program, 'lsp' } }
if vim.lsp.start then
  vim.lsp.start(server)
else -- before version 0.8
  vim.g.goalpost_client = vim.g.goalpost_client or vim.lsp.start_client(server)
  vim.lsp.buf_attach_client(0, vim.g.goalpost_client)
  vim.bo.omnifunc = 'v:lua.vim.lsp.omnifunc'
end
