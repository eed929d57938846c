local client

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = { "*.sdef", "*.sinc", "*.adef", "*.cdef", "*.mdef", "*.api" },
  callback = function(event)
    vim.bo[event.buf].filetype = "legato"
    vim.bo[event.buf].commentstring = "// %s"
    vim.bo[event.buf].omnifunc = "v:lua.vim.lsp.omnifunc"
    if not (client and vim.lsp.get_client_by_id(client)) then
      client = (vim.lsp.start or vim.lsp.start_client)({
        name = "mktools",
        cmd = { "mktools", "lsp", "--stdio" },
        root_dir = vim.fn.getcwd(),
      })
    end
    if client then
      vim.lsp.buf_attach_client(event.buf, client)
    end
  end,
})
