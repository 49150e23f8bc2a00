" Highlights goalpost scripts. A test in src/lsp compares the lists of words with the language's.
if exists('b:current_syntax')
  finish
endif
let b:current_syntax = 'goalpost'
syntax case ignore

" Where two match at one place, the later one wins.
syntax match goalpostChoice /\v<(adam|add|auto|axisymmetric|cartesian|damped|eigenvalue|f32|f64|false|gauss_newton|gelu|lbfgs|localized|mlp|none|number|pinn|primal|random|replace|residual|resnet|ritz|scalar|separable|silu|simple|sin|single|sobol|strong|subdomains|svd|tanh|true|uniform|vector)>/
syntax match goalpostConstant /\v<(boundary|dim|e|f|g|identity|j|normal|pi|pos|u|x|y|z|π)>|<x[1-9]\d*>/
syntax match goalpostFunction /\v<(abs|acos|annulus|asin|atan|atan2|average|ball|box|cos|cosh|curl|cylinder|delta|det|diff|disc|disk|div|dn|dot|dt|ellipse|ellipsoid|erf|exp|extrude|floor|grad|inner|inside|integral|inverse|laplace|linspace|ln|log|log10|logspace|max|min|norm|outer|polygon|prod|sech|sign|sin|sinh|sqrt|sum|table|tan|tanh|trace|transpose|u|value|Δ)\ze\s*\(/
syntax match goalpostKey /\v<(activation|at|blocks|boundary|candidates|count|decay|epochs|every|features|field_tolerance|floor|indicator|interior|kind|layers|layout|learning_rate|like|log_every|method|mode|optimizer|penalty|points|precision|rank|seed|step|step_limit|time_limit|title|tolerance|warmup|weighted|width)\ze\s*\=\=@!/
syntax match goalpostStatement /\v<(adjoint|coordinates|domain|exact|f|g|j|network|periodic|reference|resample|sweep|time|train|unknowns)\ze%(\s*\=\=@!|\s*\{|\.\a)/
syntax match goalpostKeyword /\v<(and|else|equation|goal|guess|if|initially|let|not|on|or|param|require|then)>/
syntax match goalpostDefined /\v%(<%(param|let|goal)\s+)@<=\k+/
syntax match goalpostNumber /\v%(<\d+%(\.\.@!\d*)?|\.@<!\.\d+)%(e[-+]?\d+)?/
syntax region goalpostText start=/"/ skip=/\\./ end=/"/ oneline
syntax region goalpostText start=/'/ skip=/\\./ end=/'/ oneline
syntax match goalpostComment /#.*/ contains=@Spell

highlight default link goalpostChoice Special
highlight default link goalpostConstant Constant
highlight default link goalpostFunction Function
highlight default link goalpostKey Identifier
highlight default link goalpostStatement Type
highlight default link goalpostKeyword Keyword
highlight default link goalpostDefined Identifier
highlight default link goalpostNumber Number
highlight default link goalpostText String
highlight default link goalpostComment Comment
