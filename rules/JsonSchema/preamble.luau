--!strict
-- Opens the schema, and defines the types that marked ones refer to but that are not marked themselves.

local definitions = require("@codegen/definitions")

local OPENING = [[
{
  "$schema": "https://json-schema.org/draft/2020-12/schema",
  "$defs": {]]

return function(input: string): string
	local parts = { OPENING }
	for _, text in definitions.unmarked(json.decode(input)) do
		table.insert(parts, `{text},`)
	end
	return table.concat(parts, "\n\n")
end
