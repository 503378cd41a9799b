--!strict
-- Declares toString and fromString at the anchor, and defines them in the anchor's scope.

local cpp = require("codegen/cpp")

local function definitions(enum: EnumNode, prefix: string): string
	local name = cpp.globalName(enum)
	local cases: { string } = {}
	for _, enumerator in cpp.distinctEnumerators(enum) do
		table.insert(cases, `case {name}::{enumerator.name}:\n  return {cpp.stringLiteral(enumerator.name)};`)
	end
	-- Every name parses, an alias too.
	local tests: { string } = {}
	for _, enumerator in enum.enumerators do
		local condition = `if (text == {cpp.stringLiteral(enumerator.name)})`
		table.insert(tests, cpp.block(condition, { `value = {name}::{enumerator.name};`, "return true;" }))
	end
	table.insert(tests, "return false;")

	local unused = if #cases == 0 then "[[maybe_unused]] " else ""
	local toString = cpp.block(`std::string_view {prefix}toString({name} value)`, {
		cpp.block("switch (value)", cases),
		"return {};",
	})
	local fromString = cpp.block(`bool {prefix}fromString({unused}std::string_view text, {unused}{name}& value)`, tests)
	return `{toString}\n\n{fromString}`
end

local function declarations(enum: EnumNode, anchor: Anchor?, scope: string): string
	local lines: { string } = cpp.declarationsAhead(enum, anchor)
	local name = cpp.nameIn(enum, scope)
	local toString = `std::string_view toString({name} value)`
	local fromString = `bool fromString(std::string_view text, {name}& value)`
	local storage = if cpp.isClass(scope) then "static " else ""
	table.insert(lines, `{storage}{toString};\n{storage}{fromString};`)
	if scope == "" then
		table.insert(lines, 1, "#include <string_view>")
	elseif cpp.isClass(scope) and scope == table.concat(enum._namespaces, "::") then
		-- So that a plain toString(value) finds them from outside the class too.
		local class = enum._namespaces[#enum._namespaces]
		table.insert(lines, `friend {toString} \{ return {class}::toString(value); \}`)
		table.insert(lines, `friend {fromString} \{ return {class}::fromString(text, value); \}`)
	end
	return table.concat(lines, "\n")
end

return function(input: string): TransformResult
	local enum: EnumNode & TransformInput = json.decode(input)
	if enum.kind ~= "EnumeratorSpecifier" then
		error(`{enum.qualifiedName} is not an enum`, 0)
	elseif enum.isForwardDeclaration then
		error(`no input header defines {enum.qualifiedName}`, 0)
	end
	local anchor = enum._anchor
	local scope = if anchor then anchor.scope else ""
	cpp.requireNameable(enum, scope)

	-- Without an anchor nothing has declared the functions, so a qualified name cannot define them.
	local source = if anchor
		then definitions(enum, if scope == "" then "" else `{scope}::`)
		else cpp.inNamespaces(cpp.namespacesOf(enum), definitions(enum, ""))
	return { source = source, inline = { { source = declarations(enum, anchor, scope) } }, includes = { enum.file } }
end
