--!strict

local cpp = require("codegen/cpp")

return function(_input: string): string
	return `{cpp.includeLines({ "<gmock/gmock.h>", "<tuple>", "<type_traits>", "<utility>" })}\n\n{cpp.pushDiagnostics}`
end
