--!strict

local cpp = require("codegen/cpp")

return function(input: string): string
	local data: PreambleInput = json.decode(input)
	local path = string.split(data.params.registryFunction, "::")
	local closings: { string } = {}
	for index = #path - 1, 1, -1 do
		table.insert(closings, `\} // namespace {path[index]}`)
	end
	return cpp.join("\n\n", "}", table.concat(closings, "\n"), cpp.popDiagnostics)
end
