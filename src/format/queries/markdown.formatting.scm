; Blocks keep their own text, and stand one blank line apart.
([
  (atx_heading)
  (setext_heading)
  (paragraph)
  (list)
  (block_quote)
  (pipe_table)
  (fenced_code_block)
  (indented_code_block)
  (html_block)
  (link_reference_definition)
  (thematic_break)
  (minus_metadata)
  (plus_metadata)
] @leaf @append_delimiter
  (#delimiter! "\n\n"))
