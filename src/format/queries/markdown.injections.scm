; A fence says its language.
(fenced_code_block
  (info_string
    (language) @injection.language)
  (code_fence_content) @injection.content)
