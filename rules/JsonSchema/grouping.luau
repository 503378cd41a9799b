--!strict

local definitions = require("@codegen/definitions")

return function(input: string)
	local data: GroupingInput = json.decode(input)
	return definitions.route(data.entities, data.params.schemaFile)
end
