--!strict

local cpp = require("@codegen/cpp")

return function(): string
	return cpp.pushDiagnostics
end
