--!strict
-- Names for types in generated C++, and names for what is generated.

local cpp = require("@codegen/cpp")

local naming = {}

-- Makes one word of a name: `app::Box<unsigned int>` gives `AppBoxUnsignedInt`.
function naming.pascalCase(name: string): string
	local words: { string } = {}
	for word in string.gmatch(string.gsub(name, "%*", " pointer "), "[%w_\128-\255]+") do
		local own = word :: string
		table.insert(words, string.upper(string.sub(own, 1, 1)) .. string.sub(own, 2))
	end
	return table.concat(words)
end

-- `name`, with as many underscores after it as set it apart from those that are `taken`.
function naming.fresh(name: string, taken: { [string]: boolean }): string
	while taken[name] do
		name ..= "_"
	end
	return name
end

-- Joins words to the name of something generated in `scope`. `Feed::Listener` gives `FeedListener`, unless the scope has a
-- type of that name itself; then it gives `Feed_Listener`.
function naming.joined(words: { string }, scope: string): string
	local plain = table.concat(words)
	local isTaken = #words > 1 and find_symbols(cpp.join("::", scope, plain)) ~= "[]"
	return if isTaken then table.concat(words, "_") else plain
end

-- The `<int>` of a specialization or an instantiation, or nothing.
function naming.arguments(node: Node): string
	local texts: { string } = {}
	for index, argument in node.identifier.templateArgs do
		texts[index] = argument.value or argument.qualifiedSpelling
	end
	return if #texts == 0 then "" else `<{table.concat(texts, ", ")}>`
end

-- The qualified name, with its template arguments.
function naming.qualified(node: Node): string
	local isInstantiation = (node :: any).templateId ~= nil
	return if isInstantiation then node.qualifiedName else node.qualifiedName .. naming.arguments(node)
end

-- A name that no other type has, for what only generated code uses. `::` becomes an underscore, and any other symbol an
-- underscore and a number.
function naming.identifierOf(node: Node): string
	local text = string.gsub(naming.qualified(node), "::", "\0")
	local name = string.gsub(text, "[^%w\128-\255]", function(symbol: string): string
		return if symbol == "\0" then "_" elseif symbol == "_" then "_0" else string.format("_%02X", string.byte(symbol))
	end)
	return name
end

-- A function or a variable of the same name hides a type, as with `stat`.
local function isHidden(node: Node): boolean
	local isInModel = false
	for _, symbol in json.decode(find_symbols(node.qualifiedName)) do
		local kind: string = if symbol == tostring(node._registryId)
			then ""
			else json.decode(symbol_summary(symbol)).kind
		if kind == "Function" or kind == "Variable" or kind == "EnumValue" then
			return true
		end
		isInModel = true
	end
	-- The functions of a library that is not in the model cannot be seen, but C's have names like these.
	return (not isInModel or #node._namespaces == 0) and string.find(node.identifier.name, "^[%l_]+%d*$") ~= nil
end

-- A using-directive may bring a namesake from an inner namespace into `scope`, and make the short name ambiguous.
local function hasANamesakeBelow(short: string, scope: string): boolean
	local first = string.split(short, "::")[1]
	local symbols: { string } = if first == "" then {} else json.decode(find_visible_namesakes(first))
	for _, symbol in if #symbols > 1 then symbols else {} do
		local other: SymbolSummary = json.decode(symbol_summary(symbol))
		local isBelow = scope == "" or string.sub(other.qualifiedName, 1, #scope + 2) == `{scope}::`
		if isBelow and other.parent == "0" and other.qualifiedName ~= cpp.join("::", scope, first) then
			return true
		end
	end
	return false
end

-- What names a record, an enum or an alias as a type: inside `scope`, or without one anywhere.
function naming.typeName(node: Node, scope: string?): string
	local any: any = node
	if any.templateId or #node.identifier.templateArgs > 0 then
		return `::{naming.qualified(node)}`
	end
	local short = scope and cpp.nameIn(node, scope)
	local name = if short and scope and not hasANamesakeBelow(short, scope) then short else cpp.globalName(node)
	local keyword = if any.enumerators then "enum" elseif any.memberVariables then string.lower(node.kind) else nil
	return if keyword and not any.isTypedefNamed and isHidden(node) then `{keyword} {name}` else name
end

-- As `typeName`, for C++ code and a type from a C header. C puts a struct that is defined inside another at file scope, and
-- C++ leaves it inside. Nil if it lies in one without a name.
function naming.typeNameFromC(node: Node): string?
	local names, summary: SymbolSummary = { node.identifier.name }, json.decode(symbol_summary(node._registryId))
	while summary.writtenIn ~= "0" do
		summary = json.decode(symbol_summary(summary.writtenIn)) :: SymbolSummary
		table.insert(names, 1, summary.name)
	end
	local keyword = string.match(naming.typeName(node), "^%l+ ") or ""
	return if table.find(names, "") then nil else `{keyword}::{table.concat(names, "::")}`
end

-- The qualified spelling of a type, made safe from a namesake in the scope where it is used.
function naming.globalType(signature: TypeSignature): string
	local text = signature.qualifiedSpelling
	local qualifiers = string.match(text, "^const volatile ") or string.match(text, "^const ") or ""
	local rest = string.sub(text, #qualifiers + 1)
	local isPlainName = string.find(rest, "^[%a_][%w_]*[:<]")
		or rest == signature.identifier.name
		or string.find(rest, `^[%a_][%w_]* ?[*&%[]`)
	local isOwn = signature.typeId and not signature.isDependent and not signature.functionPointer
	local isResolved = signature.canonical and not string.find(rest, signature.identifier.name, 1, true)
	return if isOwn and isPlainName and not isResolved then `{qualifiers}::{rest}` else text
end

local KEYWORDS: { [string]: boolean } = {}
for word in
	string.gmatch(
		"const volatile struct class union enum typename template decltype sizeof alignof noexcept true false nullptr auto "
			.. "void bool char wchar_t char8_t char16_t char32_t short int long signed unsigned float double __int128 "
			.. "static_cast __attribute__ __restrict _Complex",
		"%S+"
	)
do
	KEYWORDS[word :: string] = true
end

-- Puts `::` before each name in a qualified spelling, at any depth of template arguments, so that nothing in the scope
-- where it is used can hide one. `parameters` are the names to leave alone.
function naming.fromGlobalScope(spelling: string, parameters: { [string]: boolean }?): string
	return (
		string.gsub(spelling, "[%w_:'\128-\255]+", function(name: string): string
			local first = string.match(name, "^[%a_\128-\255][%w_\128-\255]*")
			local isOwn = not first or KEYWORDS[first] or (parameters and parameters[first]) or string.find(name, "'")
			return if isOwn then name else `::{name}`
		end)
	)
end

-- A copy of a class template that `requireNameable` lets pass, for code that repeats its parameters.
function naming.withoutParameters(node: Node): Node
	local plain = table.clone(node :: RecordNode)
	plain.templateDecl = nil
	return plain
end

-- Raises unless code in `scope` can name the type. Unlike a template, its instantiations and specializations pass.
function naming.requireNameable(node: Node, scope: string)
	local any: any = node
	if not any.templateId then
		local plain = table.clone(any)
		plain.identifier = { name = node.identifier.name, templateArgs = {} }
		cpp.requireNameable(plain, scope)
	elseif node.access == "private" or node.access == "protected" then
		error(`{node.qualifiedName} is {node.access}, so code outside its class cannot name it`, 0)
	end
end

-- A macro that is defined after a member, and has its name, would change `code`. This hides any such macro from it.
function naming.withoutMacros(names: { string }, code: string): string
	local before: { string }, after: { string }, isSeen: { [string]: boolean } = {}, {}, {}
	for _, name in if code == "" then {} else names do
		if not isSeen[name] and string.find(name, "^[%a_][%w_]*$") and has_define(name) then
			table.insert(before, `#pragma push_macro("{name}")\n#undef {name}`)
			table.insert(after, `#pragma pop_macro("{name}")`)
		end
		isSeen[name] = true
	end
	return cpp.join("\n", table.concat(before, "\n"), code, table.concat(after, "\n"))
end

-- As `withoutMacros`, for code that spells the names of these records and enums, and those of their fields and enumerators.
function naming.withoutMacrosOf(nodes: { Node }, code: string): string
	local names: { string } = {}
	for _, node in nodes do
		table.insert(names, node.identifier.name)
		for _, member in ((node :: EnumNode).enumerators or (node :: RecordNode).memberVariables or {}) :: { Node } do
			table.insert(names, member.identifier.name)
		end
	end
	return naming.withoutMacros(names, code)
end

-- For code that repeats a class template's parameters: their declarations, their use as arguments, and their names.
-- Defaults are as written, and so need the scope of the template.
function naming.templateParameters(
	template: TemplateDecl,
	withDefaults: boolean?
): (string, string, { [string]: boolean })
	local declared: { string }, used: { string }, names: { [string]: boolean } = {}, {}, {}
	for index, parameter in template.parameters do
		local name = if parameter.name == "" then `Parameter{index}` else parameter.name
		local dots = if parameter.isVariadic then "..." else ""
		local kind = if parameter.typeSignature
			then (string.gsub(parameter.typeSignature.qualifiedSpelling, "%.%.%.$", ""))
			elseif parameter.paramKind == "Template" then parameter.kindSpelling or "template <class...> class"
			else "class"
		local before, after = string.match(kind, "^(.-%([*&])(%).*)$")
		declared[index] = if before then `{before}{dots}{name}{after}` else `{kind}{dots} {name}`
		declared[index] ..= if withDefaults and parameter.defaultValue then ` = {parameter.defaultValue}` else ""
		used[index], names[name] = name .. dots, true
	end
	return table.concat(declared, ", "), table.concat(used, ", "), names
end

-- For a specialization of a trait for a class: what stands in `template <...>`, the class's name, and the parameters' names.
function naming.specializationFor(node: Node): (string, string, { [string]: boolean })
	local template = (node :: RecordNode).templateDecl
	if not template then
		return "", naming.fromGlobalScope(naming.typeName(node)), {}
	end
	local declared, used, parameters = naming.templateParameters(template)
	local arguments = if #node.identifier.templateArgs > 0 then "" else `<{used}>`
	return naming.fromGlobalScope(declared, parameters),
		naming.fromGlobalScope(naming.qualified(node), parameters) .. arguments,
		parameters
end

-- The specializations of a class template. A trait that is specialized for the template would apply to them too.
function naming.specializationsOf(template: RecordNode): { RecordNode }
	local found: { RecordNode } = {}
	local isPrimary = template.templateDecl and #template.templateArgs == 0
	for _, symbol in if isPrimary then json.decode(find_symbols(template.qualifiedName)) :: { string } else {} do
		local other: RecordNode? = json.decode(get_node(symbol))
		if other and other.templateArgs and #other.templateArgs > 0 then
			table.insert(found, other)
		end
	end
	return found
end

return naming
