-- Edits the shop as a user would, and prints what Neovim then shows.
local PATIENCE_MS = 60000
local seen = {}

local function await(condition)
  if not vim.wait(PATIENCE_MS, condition, 10) then error("waited in vain", 2) end
end

local function problems()
  return vim.tbl_map(function(problem)
    return string.format("%d:%d %s", problem.lnum + 1, problem.col + 1, problem.code or problem.user_data.lsp.code)
  end, vim.diagnostic.get(0))
end

local function session()
  vim.cmd("edit shop.sdef")
  vim.cmd("%s,till.stock -> store.goods,/* é🙂 */ till.stock -> store.good,")
  await(function() return #problems() > 0 end)
  seen.problems = problems()

  vim.fn.search([[store\.good]])
  vim.ui.select = function(actions, _, choose) choose(actions[1]) end
  vim.lsp.buf.code_action()
  await(function() return #problems() == 0 end)
  seen.mended = vim.trim(vim.fn.getline("."))

  vim.fn.search("goods")
  local answers = vim.lsp.buf_request_sync(0, "textDocument/completion", vim.lsp.util.make_position_params(), PATIENCE_MS)
  local items = vim.lsp.util.text_document_completion_list_to_complete_items(answers[1].result, "")
  seen.offered = vim.tbl_map(function(item) return item.word end, items)

  local system, line = vim.fn.bufnr(), vim.fn.line(".")
  vim.lsp.buf.definition()
  await(function() return vim.fn.expand("%:t") == "store.adef" end)
  vim.lsp.buf.rename("wares")
  await(function() return vim.fn.getline("."):find("wares") end)
  seen.renamed = { vim.fn.getline("."), vim.trim(vim.fn.getbufline(system, line)[1]) }
end

local succeeded, failure = pcall(session)
io.stdout:write(vim.fn.json_encode(succeeded and seen or failure))
vim.cmd("qall!")
