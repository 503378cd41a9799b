--!strict
-- Runs once for each marked declaration. `codegen dump HEADER NAME` shows its input.

local cpp = require("codegen/cpp")

return function(input: string): TransformResult
	local record: RecordNode & TransformInput = json.decode(input)

	local names: { string } = {}
	for _, field in record.memberVariables do
		table.insert(names, cpp.stringLiteral(field.identifier.name))
	end

	local signature = `const char* const* {record.params.functionName}(const {cpp.globalName(record)}&)`
	local definition = `{signature} \{\n`
		.. `  static const char* const names[] = \{{table.concat(names, ", ")}{if #names > 0 then ", " else ""}nullptr\};\n`
		.. "  return names;\n}"
	return {
		-- Goes into the generated file.
		source = cpp.inNamespaces(cpp.namespacesOf(record), definition),
		-- Goes into the header, at the anchor.
		inline = { { source = `{signature};` } },
	}
end
