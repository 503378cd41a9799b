--!strict

local group = require("codegen/group")

return function(input: string): { any }
	local data: GroupingInput = json.decode(input)
	local module, file = tostring(data.params.pythonModule), data.params.pythonFile
	if not string.find(module, "^[%a_][%w_]*$") then
		error(`pythonModule is '{module}', which cannot be the name of a module`, 0)
	end
	local routes: { any } = group.intoSortedFile(data.entities, file)
	for _, route in routes do
		-- A type checker finds a stub by the name of its module.
		route.outputs = { stub = `{string.match(file, "^.*/") or ""}{module}.pyi` }
	end
	return routes
end
