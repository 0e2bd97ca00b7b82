-- Edits two files as a user would, and prints what Neovim then shows, for test_neovim.py.

local function wait_for(what, condition)
  assert(vim.wait(120000, condition, 10), "gave up waiting for " .. what)
end

local function open(file)
  vim.cmd("silent edit! " .. file)
  wait_for("the server", function() return #vim.lsp.get_clients({ bufnr = 0 }) > 0 end)
end

--- The texts that diagnostics underline, once there are some.
local function underlined()
  wait_for("diagnostics", function() return #vim.diagnostic.get(0) > 0 end)
  return vim.tbl_map(function(each)
    return vim.api.nvim_buf_get_text(0, each.lnum, each.col, each.end_lnum, each.end_col, {})[1]
  end, vim.diagnostic.get(0))
end

--- Takes the first of the code actions on `gra`.
local function analyse()
  vim.ui.select = function(actions, _, choose) choose(actions[1]) end
  vim.cmd.normal("gra")
  return underlined()
end

--- The text of the window that `<C-W>d` opens on a line.
local function explanation(pattern)
  vim.fn.search(pattern)
  local buffer = vim.diagnostic.open_float()
  return table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, true), "\n")
end

local seen = {}

open("bike.cool")
vim.fn.search("fork")
seen["colour of a string"] = vim.fn.synIDattr(vim.fn.synID(vim.fn.line("."), vim.fn.col("."), 1), "name")

vim.cmd([[$substitute/800/#\\nothing/]])
seen["error"] = underlined()
vim.cmd("silent undo")
wait_for("the error to go", function() return #vim.diagnostic.get(0) == 0 end)

vim.fn.search("kilos 800")
vim.lsp.buf.definition()
wait_for("the jump", function() return vim.fn.line(".") < vim.fn.line("$") end)
seen["definition"] = vim.fn.getline(".")
seen["findings in COOL"] = analyse()

open("phone.uvl")
seen["findings in UVL"] = analyse()
seen["explanation"] = explanation("Keypad")

io.stdout:write(vim.json.encode(seen))
