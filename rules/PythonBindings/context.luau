--!strict
-- What one transform knows of its module, and what it gathers on the way for the preamble and the postamble.

-- The statement that declares a type, which must run after those of the paths in `after`.
export type Declared = { path: string, after: { string }, code: string }

export type Claim = { name: string, owner: string }

-- The `data` of a transform's result.
export type Data = {
	module: string,
	types: { Declared },
	-- Statements that run once all types are declared.
	calls: { string },
	names: { Claim },
	-- Text that must stand before any use of pybind11's casters.
	specializations: { string },
	-- Stubs of the opaque types that are used though not selected.
	handles: { string },
	bound: number,
	omitted: number,
}

type Context = { params: Params, outputPath: string, standard: number, isC: boolean, includes: { string }, data: Data }

local state: Context = {
	params = {},
	outputPath = "",
	standard = 11,
	isC = false,
	includes = {},
	data = {
		module = "",
		types = {},
		calls = {},
		names = {},
		specializations = {},
		handles = {},
		bound = 0,
		omitted = 0,
	},
}

-- The names of the members that the code spells.
local members: { string } = {}

local context = { state = state, data = state.data, members = members }

function context.addOnce(list: { string }, text: string)
	if not table.find(list, text) then
		table.insert(list, text)
	end
end

function context.append(list: { string }, more: { string })
	table.move(more, 1, #more, #list + 1, list)
end

function context.include(name: string)
	context.addOnce(state.includes, name)
end

-- Records a name at module level, so that the postamble can refuse two owners of it.
function context.claim(path: string, node: Node)
	local family = if node.kind == "Function" then "" else node.kind
	table.insert(state.data.names, { name = path, owner = `{node.qualifiedName} {family}` })
end

-- The name of a generated function or class. The underscore at its end keeps it apart from the user's names.
function context.generatedName(purpose: string, path: string): string
	return `{purpose}_{(string.gsub(path, "%.", "_dot_"))}_`
end

-- The C++ expression for the module, or for a submodule or a class in it.
function context.scopeAt(path: string): string
	return if path == "" then "module_" else `py_::scopeAt(module_, "{path}")`
end

return context
