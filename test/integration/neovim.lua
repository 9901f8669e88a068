-- Edits the open buffer as a user would, and prints what Neovim then holds as JSON.
local function wait(what, condition)
  assert(vim.wait(60000, condition, 20), "gave up waiting for " .. what)
end

local function session()
  local seen = {}
  wait("a diagnostic", function()
    return #vim.diagnostic.get(0) > 0
  end)
  seen.before = vim.diagnostic.get(0)

  vim.cmd("normal! 3G0f+x")
  wait("the diagnostic to go", function()
    return #vim.diagnostic.get(0) == 0
  end)
  seen.line = vim.fn.getline(3)

  vim.cmd("normal! ggO// moved down")
  vim.cmd("normal! 3G0fw")
  vim.lsp.buf.hover()
  wait("a hover window", function()
    return #vim.api.nvim_list_wins() > 1
  end)
  local window = vim.api.nvim_list_wins()[2]
  seen.hover = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, false)
  return seen
end

-- Changes top-level code without saving, while the program runs.
local function forecast()
  vim.cmd("normal! 2G0f1r2")
  wait("a forecast", function()
    return #vim.diagnostic.get(0) > 0
  end)
  local seen = { before = vim.diagnostic.get(0) }
  vim.cmd("write")
  wait("the forecast to go", function()
    return #vim.diagnostic.get(0) == 0
  end)
  return seen
end

local ok, result = pcall(vim.env.SESSION == "forecast" and forecast or session)
io.stdout:write(vim.json.encode(ok and result or { failure = result }))
vim.cmd("qall!")
