--!strict
-- Binds an enum.

local cpp = require("codegen/cpp")
local naming = require("codegen/naming")
local python = require("./python")

local enums = {}

local METHODS = {
	"def __init__(self, value: int) -> None: ...",
	"def __int__(self) -> int: ...",
	"def __index__(self) -> int: ...",
}

-- The statement that declares it in `scope`.
function enums.code(binding: any, scope: string): string
	local enum: EnumNode = binding.node
	local doc = enum.comment and cpp.stringLiteral(enum.comment.text)
	local arguments = cpp.join(", ", scope, `"{binding.name}"`, not enum.isScoped and "py::arithmetic()", doc)
	local lines = { `py::enum_<{naming.typeName(enum)}>({arguments})` }
	for _, enumerator in enum.enumerators do
		table.insert(lines, `    .value("{python.name(enumerator.name)}", {cpp.globalName(enum)}::{enumerator.name})`)
	end
	return `{table.concat(lines, "\n")}{if enum.isScoped then "" else "\n    .export_values()"};`
end

-- With the enumerators that an unscoped one puts into the scope around it.
function enums.stub(binding: any): string
	local enum: EnumNode = binding.node
	local lines: { string }, exported: { string }, taken: { [string]: boolean } =
		{ python.docstring(enum.comment) :: any }, {}, {}
	for index, enumerator in enum.enumerators do
		local name = python.name(enumerator.name)
		taken[name] = true
		table.insert(lines, `{name}: typing.ClassVar[{binding.path}]`)
		exported[index] = if binding.outer then lines[#lines] else `{name}: {binding.path}`
	end
	table.move(METHODS, 1, #METHODS, #lines + 1, lines)
	for _, property in { { "name", "str" }, { "value", "int" } } do
		if not taken[property[1]] then
			table.insert(lines, `@property\n{python.def(property[1], { "self" }, property[2])}`)
		end
	end
	for _, word in if enum.isScoped then {} else { "and", "or", "xor" } do
		table.insert(lines, python.def(`__{word}__`, { "self", "other: typing.SupportsInt" }, "int"))
	end
	return cpp.join("\n", python.class(binding.name, lines), not enum.isScoped and table.concat(exported, "\n"))
end

return enums
