--!strict

return function(): string
	return "  }\n}"
end
