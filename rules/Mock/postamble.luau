--!strict

local cpp = require("codegen/cpp")

return function(_input: string): string
	return cpp.popDiagnostics
end
