--!strict

local cpp = require("codegen/cpp")
local placement = require("codegen/placement")

return function(input: string): string
	return if placement.isSource(json.decode(input)) then cpp.popDiagnostics else ""
end
