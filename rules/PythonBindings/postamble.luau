--!strict
-- The module: every type first, so that signatures and default arguments find them, and then what they hold.

local cpp = require("codegen/cpp")

local function requireDistinctNames(entities: { PreambleEntity })
	local owners: { [string]: string } = {}
	for _, entity in entities do
		for _, claim in if entity.data then entity.data.names else {} do
			local other = owners[claim.name]
			if other and other ~= claim.owner then
				error(`{other} and {claim.owner} would both be called {claim.name} in Python; leave one out`, 0)
			end
			owners[claim.name] = claim.owner
		end
	end
end

-- Each after its bases and the class around it.
local function declarations(entities: { PreambleEntity }): { string }
	local all: { any }, byPath: { [string]: any }, lines: { string } = {}, {}, {}
	for _, entity in entities do
		for _, declared in if entity.data then entity.data.types else {} do
			table.insert(all, declared)
			byPath[declared.path] = declared
		end
	end
	local function add(path: string)
		local declared = byPath[path]
		byPath[path] = nil
		if declared then
			for _, earlier in declared.after do
				add(earlier)
			end
			table.insert(lines, declared.code :: string)
		end
	end
	for _, declared in all do
		add(declared.path)
	end
	return lines
end

return function(input: string): string
	local data: PreambleInput = json.decode(input)
	if data.outputName == "stub" then
		return ""
	end
	requireDistinctNames(data.entities)
	local calls: { string }, omitted = {}, 0
	for _, entity in data.entities do
		if entity.data then
			table.move(entity.data.calls, 1, #entity.data.calls, #calls + 1, calls)
			omitted += entity.data.omitted
		end
	end
	if omitted > 0 then
		warn(
			`{omitted} declaration{if omitted == 1 then "" else "s"} cannot be bound safely; a "Left out" comment here names each`
		)
	end
	local body = cpp.join("\n\n", table.concat(declarations(data.entities), "\n"), table.concat(calls, "\n"))
	local module = cpp.block(
		`PYBIND11_MODULE({data.params.pythonModule}, scope)`,
		{ if body == "" then "static_cast<void>(scope);" else body }
	)
	return cpp.join("\n\n", "} // namespace", module, cpp.popDiagnostics)
end
