--!strict
-- Helpers for rules that write C++.

export type Namespace = { name: string, isInline: boolean }

local cpp = {}

-- Pragmas that allow deprecated names from there on, since generated code must name every member.
-- clang-cl takes the pragmas of GCC, but defines only `__clang__` and `_MSC_VER`.
cpp.allowDeprecated = [[
#if defined(__GNUC__) || defined(__clang__)
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
#elif defined(_MSC_VER)
#pragma warning(disable : 4996)
#endif]]

-- Pragmas that allow deprecated names, shadowing and narrowing up to `popDiagnostics`. Generated code cannot know every
-- name in sight, and must assign to bit-fields.
cpp.pushDiagnostics = [[
#if defined(__GNUC__) || defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wconversion"
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
#pragma GCC diagnostic ignored "-Wshadow"
#elif defined(_MSC_VER)
#pragma warning(push)
#pragma warning(disable : 4244 4267 4456 4457 4458 4459 4996)
#endif]]
-- Ends what `pushDiagnostics` began.
cpp.popDiagnostics = [[
#if defined(__GNUC__) || defined(__clang__)
#pragma GCC diagnostic pop
#elif defined(_MSC_VER)
#pragma warning(pop)
#endif]]

-- An `#include` line for each name, which has its own quotes or angle brackets.
function cpp.includeLines(names: { string }): string
	local lines: { string } = {}
	for index, name in names do
		lines[index] = `#include {name}`
	end
	return table.concat(lines, "\n")
end

-- The text as a C++ string literal, with its quotes.
function cpp.stringLiteral(text: string): string
	local escaped = string.gsub(text, '[%c"\\]', function(character: string): string
		if character == "\n" then
			return "\\n"
		end
		local isControl = character ~= '"' and character ~= "\\"
		return if isControl then string.format("\\%03o", string.byte(character)) else `\\{character}`
	end)
	-- Two question marks would start a trigraph.
	return `"{string.gsub(escaped, "%?%?", "?\\?")}"`
end

-- Puts two spaces before each line that is not empty.
function cpp.indent(text: string): string
	return (string.gsub(text, "[^\n]+", "  %0"))
end

-- Joins the parts that are there and not empty.
function cpp.join(separator: string, ...: string | false | nil): string
	local present: { string } = {}
	for index = 1, select("#", ...) do
		local part = select(index, ...)
		if part and part ~= "" then
			table.insert(present, part)
		end
	end
	return table.concat(present, separator)
end

-- `opening`, and then the lines, indented, in braces.
function cpp.block(opening: string, lines: { string }): string
	return if #lines == 0 then `{opening} \{\}` else `{opening} \{\n{cpp.indent(table.concat(lines, "\n"))}\n\}`
end

-- The qualified name with a leading `::`.
function cpp.globalName(node: Node): string
	return `::{node.qualifiedName}`
end

-- The shortest name that surely means `node` inside `scope`.
function cpp.nameIn(node: Node, scope: string): string
	local prefix = if scope == "" then "" else `{scope}::`
	local isInside = string.sub(node.qualifiedName, 1, #prefix) == prefix
	return if isInside then string.sub(node.qualifiedName, #prefix + 1) else cpp.globalName(node)
end

-- The first attribute `[[codegen::name]]` of the node, be it written or from the config.
function cpp.attribute(node: Node, name: string): Attribute?
	for _, attribute in node.attributes do
		if attribute.ns == "codegen" and attribute.name == name then
			return attribute
		end
	end
	return nil
end

-- The classes around `node`, innermost first.
function cpp.classesOf(node: Node): { SymbolSummary }
	local classes: { SymbolSummary } = {}
	local current: SymbolSummary = json.decode(symbol_summary(node._registryId))
	while current.parent ~= "0" do
		current = json.decode(symbol_summary(current.parent)) :: SymbolSummary
		table.insert(classes, current)
	end
	return classes
end

-- Whether a qualified name, such as the scope of an anchor, is that of a class and not of a namespace.
function cpp.isClass(scope: string): boolean
	local symbol: string? = if scope == "" then nil else json.decode(find_symbols(scope))[1]
	return symbol ~= nil and json.decode(symbol_summary(symbol)).kind ~= "Namespace"
end

-- The namespaces around `node`, outermost first.
function cpp.namespacesOf(node: Node): { Namespace }
	local namespaces: { Namespace } = {}
	for index = 1, #node._namespaces - #cpp.classesOf(node) do
		-- A namespace is inline if the name still finds the node without it.
		local shorter = table.clone(node._namespaces)
		table.remove(shorter, index)
		table.insert(shorter, node.identifier.name)
		local found: { string } = json.decode(find_symbols(table.concat(shorter, "::")))
		local isInline = table.find(found, tostring(node._registryId)) ~= nil
		table.insert(namespaces, { name = node._namespaces[index], isInline = isInline })
	end
	return namespaces
end

-- Joins the namespaces to a name such as `app::detail`, which is empty for global scope.
function cpp.scopeName(namespaces: { Namespace }): string
	local names: { string } = {}
	for index, namespace in namespaces do
		names[index] = namespace.name
	end
	return table.concat(names, "::")
end

-- Wraps the text in the namespaces, the first of which is outermost.
function cpp.inNamespaces(namespaces: { Namespace }, text: string): string
	local gap = if string.find(text, "\n\n") then "\n\n" else "\n"
	for index = #namespaces, 1, -1 do
		local namespace = namespaces[index]
		local keyword = if namespace.isInline then "inline namespace" else "namespace"
		text = `{keyword} {namespace.name} \{{gap}{text}{gap}\} // namespace {namespace.name}`
	end
	return text
end

-- The namespaces that lead from `scope` to that of `node`; nil if `scope` is not on the way.
function cpp.namespacesFrom(scope: string, node: Node): { Namespace }?
	local namespaces = cpp.namespacesOf(node)
	for _, name in if scope == "" then {} else string.split(scope, "::") do
		local outermost = table.remove(namespaces, 1)
		if not outermost or outermost.name ~= name then
			return nil
		end
	end
	return namespaces
end

local ownModule = ""

-- Says that the code of this call goes into a unit of that module, where it can name what the module does not export.
function cpp.enterModule(name: string)
	ownModule = name
end

-- Raises if the declaration is private to a module that the code is not in.
function cpp.requireExported(node: Node)
	if (node.moduleName or "") ~= "" and node.moduleName ~= ownModule and not node.isModuleExported then
		error(`the module {node.moduleName} does not export {node.qualifiedName}, so code outside it cannot name it`, 0)
	end
end

-- Raises unless code in `scope` can name the type. None can name a template, an unnamed type or another's private one.
function cpp.requireNameable(node: Node, scope: string)
	if node.identifier.name == "" then
		error("a type without a name cannot be named in generated code", 0)
	end
	cpp.requireExported(node)
	local chain: { Node & { templateDecl: TemplateDecl? } } = { node :: any }
	for _, class in cpp.classesOf(node) do
		chain[#chain + 1] = json.decode(get_node(class.id))
	end
	for _, step in chain do
		if step.templateDecl or #step.identifier.templateArgs > 0 then
			error(`{step.qualifiedName} is a template, which this rule does not handle`, 0)
		end
		local owner = table.concat(step._namespaces, "::") .. "::"
		local isHidden = step.access == "private" or step.access == "protected"
		if isHidden and string.sub(`{scope}::`, 1, #owner) ~= owner then
			error(`{step.qualifiedName} is {step.access}, so code outside its class cannot name it`, 0)
		end
	end
end

local function opaqueEnum(enum: EnumNode, anchor: Anchor): string?
	local underlying = enum.underlyingType
	if not underlying or not enum.hasFixedUnderlyingType or enum.isTypedefNamed then
		return nil
	end
	local alias: Node? = json.decode(get_node(underlying.typeId))
	local isDeclaredLater = alias and alias.file == anchor.file and alias.startLine > anchor.line
	local base = (if isDeclaredLater then underlying.canonical or underlying else underlying).qualifiedSpelling
	local suffix = if enum.isScoped and base == "int" then "" else ` : {base}`
	return `{if enum.isScoped then "enum class" else "enum"} {enum.identifier.name}{suffix};`
end

-- None, unless the anchor is above the type.
local function declarationsAhead(node: Node, anchor: Anchor?): { string }
	if not anchor or not anchor.beforeDeclaration then
		return {}
	end
	local declaration: string? = if node.kind == "EnumeratorSpecifier"
		then opaqueEnum(node :: any, anchor)
		else `{string.lower(node.kind)} {node.identifier.name};`
	local isSameScope = anchor.scope == table.concat(node._namespaces, "::")
	local way: { Namespace }? = if isSameScope
		then {}
		elseif #cpp.classesOf(node) == 0 then cpp.namespacesFrom(anchor.scope, node)
		else nil
	if not declaration or not way then
		error(`C++ cannot declare {node.qualifiedName} ahead of its definition here; move the anchor below it`, 0)
	end
	return { cpp.inNamespaces(way, declaration) }
end

-- The text of a block that declares functions for the type `node`, fit for where its anchor stands.
-- `include` is added where C++ allows it: at global scope.
function cpp.functionDeclarations(node: Node, anchor: Anchor?, include: string?, declarations: string): string
	local enclosure = anchor and anchor.enclosure
	if enclosure == "Body" or enclosure == "UnnamedNamespace" then
		local place = if enclosure == "Body" then "an enum or a function" else "an unnamed namespace"
		error(`the anchor for {node.qualifiedName} is inside {place}; move it out`, 0)
	end
	local lines = declarationsAhead(node, anchor)
	if include and ownModule == "" and (not anchor or anchor.scope == "") then
		table.insert(lines, 1, `#include {include}`)
	end
	table.insert(lines, declarations)
	local text = table.concat(lines, "\n")
	local hasCLinkage = anchor and enclosure == "ExternC" and not cpp.isClass(anchor.scope)
	return if hasCLinkage then `extern "C++" \{\n{text}\n\}` else text
end

-- The enumerators with a value of their own: of several names for one value, the first.
function cpp.distinctEnumerators(enum: EnumNode): { EnumeratorNode }
	local distinct: { EnumeratorNode }, seen: { [string]: boolean } = {}, {}
	for _, enumerator in enum.enumerators do
		local value = enumerator.constant or enumerator.name
		if not seen[value] then
			seen[value] = true
			table.insert(distinct, enumerator)
		end
	end
	return distinct
end

return cpp
