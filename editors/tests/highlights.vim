" Leaves in v:errors each piece that has the wrong group.
edit highlights.goal
for [s:line, s:piece, s:group, s:scope] in json_decode(join(readfile(expand('<sfile>:h') . '/highlights.json')))
  call append('$', s:line)
  let s:columns = map(range(len(s:piece)), {i -> stridx(s:line, s:piece) + i + 1})
  let s:groups = map(s:columns, {_, column -> synIDattr(synID(line('$'), column, 0), 'name')})
  call assert_equal([empty(s:group) ? '' : 'goalpost' . s:group], uniq(s:groups), s:piece . ' in ' . s:line)
endfor
