--!strict

local definitions = require("@codegen/definitions")
local refusal = require("@codegen/refusal")
local schema = require("./schema")

return refusal.lenient(function(node: Node & TransformInput): TransformResult
	return definitions.transform(node, schema.define)
end)
