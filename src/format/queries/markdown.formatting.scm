; Blocks keep their own text; only the blank lines between them are evened out.
[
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
] @leaf @allow_blank_line_before @append_hardline
