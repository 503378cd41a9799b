--!strict
-- The params that shape a module, and the paths of its files.

local cpp = require("@codegen/cpp")
local python = require("./python")

local layout = {}

-- The config has this many outputs for the stubs of packages. Deeper namespaces share the innermost submodule.
layout.deepest = 4

local function requireOneOf(params: Params, key: string, first: string, second: string)
	if params[key] ~= first and params[key] ~= second then
		error(`{key} is '{params[key]}', but must be {first} or {second}`, 0)
	end
end

function layout.check(params: Params)
	for _, part in string.split(tostring(params.pythonModule), ".") do
		if not python.isIdentifier(part) then
			error(`pythonModule is '{params.pythonModule}', which cannot be the name of a module`, 0)
		end
	end
	requireOneOf(params, "pythonNamespaces", "flat", "submodules")
	requireOneOf(params, "pythonNames", "cpp", "snake_case")
	local parts = tonumber(params.pythonParts) or 0
	if parts < 1 or parts % 1 ~= 0 then
		error(`pythonParts is {params.pythonParts}, but must be a whole number from 1`, 0)
	end
end

function layout.imports(params: Params): { string }
	local given = params.pythonImports
	if type(given) == "table" then
		return given :: { string }
	end
	local names: { string } = {}
	for name in string.gmatch(tostring(given or ""), "[%w_.]+") do
		table.insert(names, name :: string)
	end
	return names
end

-- The submodules that lead to a declaration, outermost first.
function layout.submodulesOf(node: Node, params: Params): { string }
	local names: { string } = {}
	for _, namespace in if params.pythonNamespaces == "submodules" then cpp.namespacesOf(node) else {} do
		if not namespace.isInline and #names < layout.deepest then
			table.insert(names, python.name(namespace.name))
		end
	end
	return names
end

-- A type checker finds a stub by the name of its module.
local function modulePath(params: Params): string
	local folder = string.match(tostring(params.pythonFile), "^.*/") or ""
	return folder .. string.gsub(tostring(params.pythonModule), "%.", "/")
end

function layout.stubPath(params: Params, submodules: { string }): string
	if params.pythonNamespaces ~= "submodules" then
		return `{modulePath(params)}.pyi`
	end
	return cpp.join("/", modulePath(params), table.concat(submodules, "/"), "__init__.pyi")
end

function layout.reportPath(params: Params): string
	return `{modulePath(params)}.report.yaml`
end

-- Part 1 is the main source. Part 2 of `python.g.cpp` is `python.2.g.cpp`.
function layout.partPath(params: Params, part: number): string
	local stem, extensions = string.match(tostring(params.pythonFile), "^(.-[^/.]+)(%.[^/]*)$")
	return `{stem or params.pythonFile}.{part}{extensions or ".cpp"}`
end

-- Grouping sends an output here to tell the transform that it has nothing to write to it.
function layout.nowhere(params: Params, output: string): string
	return `{params.pythonFile}.no-{output}`
end

function layout.namespace(params: Params): string
	return `codegen_{(string.gsub(tostring(params.pythonModule), "%.", "_"))}_`
end

return layout
