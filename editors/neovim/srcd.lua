-- Starts `srcd lsp` for the files of any project that has srcd installed.
-- Copy this file to ~/.config/nvim/plugin/.

local clients = {}

-- The nearest folder above `file` whose node_modules holds srcd.
local function find_root(file)
  local folder = vim.fn.fnamemodify(file, ":p:h")
  while vim.fn.filereadable(folder .. "/node_modules/srcd/package.json") == 0 do
    local parent = vim.fn.fnamemodify(folder, ":h")
    if parent == folder then
      return nil
    end
    folder = parent
  end
  return folder
end

local function attach(event)
  local root = find_root(event.file)
  if not root then
    return
  end
  local config = {
    name = "srcd",
    cmd = { "node", root .. "/node_modules/srcd/dist/cli/main.js", "lsp" },
    root_dir = root,
  }
  if vim.lsp.start then
    vim.lsp.start(config)
  else -- Neovim 0.7
    clients[root] = clients[root] or vim.lsp.start_client(config)
    vim.lsp.buf_attach_client(event.buf, clients[root])
  end
  if type(vim.lsp.inlay_hint) == "table" then
    vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
  end
end

vim.api.nvim_create_autocmd("FileType", {
  pattern = { "typescript", "typescriptreact", "javascript", "javascriptreact" },
  callback = attach,
})
