autocmd BufNewFile,BufRead *.goal set filetype=goalpost
