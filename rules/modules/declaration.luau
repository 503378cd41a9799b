--!strict
-- Prints a node as a C++ declaration, with its public members.

local cpp = require("codegen/cpp")

local declaration = {}

-- Joins the words that are there.
local function words(...: string | false | nil): string
	local present: { string } = {}
	for index = 1, select("#", ...) do
		local word = select(index, ...)
		if word and word ~= "" then
			table.insert(present, word)
		end
	end
	return table.concat(present, " ")
end

-- In `int[3]` and `void (*)(int)` the name goes inside the type.
local function typed(signature: TypeSignature, name: string): string
	local spelling = string.gsub(signature.spelling, "%(unnamed%)", "struct {}")
	local function mask(part: string): string
		return string.rep("_", #part)
	end
	local outsideArguments = string.gsub(string.gsub(spelling, "decltype%b()", mask), "%b<>", mask)
	local isWrapped = signature.functionPointer or string.find(outsideArguments, "%[")
	local at = (isWrapped and string.find(outsideArguments, "[%[%)]")) or #spelling + 1
	local before = string.sub(spelling, 1, at - 1)
	local space = if name == "" or string.find(before, "[*&]$") then "" else " "
	return before .. space .. name .. string.sub(spelling, at)
end

local function initializer(value: string?): string
	return if not value then "" elseif string.find(value, "^{") then value else ` = {value}`
end

local function templateHead(template: TemplateDecl?): string
	if not template then
		return ""
	end
	local parameters: { string } = {}
	for _, parameter in template.parameters do
		local kind = if parameter.paramKind == "Template" then "template <typename...> class" else "typename"
		local keyword = if parameter.typeSignature
			then parameter.typeSignature.spelling
			else kind .. (if parameter.isVariadic then "..." else "")
		table.insert(parameters, words(keyword, parameter.name) .. initializer(parameter.defaultValue))
	end
	return `template <{table.concat(parameters, ", ")}>\n`
end

local function variable(node: VariableNode): string
	local text = typed(node.typeSignature, node.identifier.name)
	if node.isConstexpr then
		text = "constexpr " .. string.gsub(text, "^const ([^*&]*)$", "%1")
	end
	local width = if node.bitWidth then ` : {node.bitWidth}` else ""
	local storage = words(node.isExtern and "extern", node.isStatic and "static", node.isInline and "inline")
	return `{words(storage, node.typeSignature.isMutable and "mutable", text)}{width}{initializer(node.defaultValue)};`
end

local function callable(node: FunctionNode): string
	local parameters: { string } = {}
	for _, parameter in node.parameters do
		local default = if parameter.defaultValue then ` = {parameter.defaultValue}` else ""
		table.insert(parameters, typed(parameter.typeSignature, parameter.name) .. default)
	end
	if node.isVariadic then
		table.insert(parameters, "...")
	end
	local call = `{node.identifier.name}({table.concat(parameters, ", ")})`
	local result = node.returnSignature
	local isConversion = result and node.operatorSymbol == result.spelling
	local isNewVirtual = node.isVirtual and not node.isOverride
	return templateHead(node.templateDecl)
		.. words(
			words(node.isStatic and "static", isNewVirtual and "virtual", node.isConstexpr and "constexpr"),
			node.isExplicit and "explicit",
			if result and not isConversion then typed(result, call) else call,
			words(node.isConst and "const", node.refQualifier, node.isNoexcept and "noexcept"),
			words(node.isOverride and "override", node.isFinal and "final", node.isPureVirtual and "= 0"),
			if node.isDefaulted then "= default" elseif node.isDeleted then "= delete" else nil
		)
		.. ";"
end

local function enumeration(node: EnumNode): string
	local lines: { string } = {}
	for _, enumerator in node.enumerators do
		table.insert(lines, `{enumerator.name}{initializer(enumerator.value)},`)
	end
	local base = if node.underlyingType and node.hasFixedUnderlyingType then node.underlyingType.spelling else nil
	local isImplied = not base or (node.isScoped and base == "int")
	local opening = words("enum", node.isScoped and "class", node.identifier.name, not isImplied and `: {base}`)
	return if node.isForwardDeclaration then `{opening};` else `{cpp.block(opening, lines)};`
end

-- The enumerators of an enum, or the public members of a record in source order.
function declaration.members(node: Node): { Node }
	local whole = json.decode(get_node(node._registryId))
	local found: { Node } = {}
	local lists = "enumerators nestedTypes memberVariables staticMemberVariables constructors destructors "
		.. "memberFunctions staticMemberFunctions operators"
	for _, list in string.split(lists, " ") do
		for _, member in whole[list] or {} do
			local isAnonymousField = member.kind == "Variable" and member.identifier.name == ""
			if (list == "enumerators" or member.access == "public") and not isAnonymousField then
				member.order = #found
				table.insert(found, member)
			end
		end
	end
	table.sort(found, function(left: any, right: any): boolean
		local ours, theirs = left.startLine * 1e4 + left.startColumn, right.startLine * 1e4 + right.startColumn
		return if ours == theirs then left.order < right.order else ours < theirs
	end)
	return found
end

-- The `<int>` of a specialization, or nothing.
function declaration.arguments(node: Node): string
	local texts: { string } = {}
	for index, argument in node.identifier.templateArgs do
		texts[index] = argument.value or argument.spelling
	end
	return if #texts == 0 then "" else `<{table.concat(texts, ", ")}>`
end

local function record(node: RecordNode, show: (Node) -> string): string
	local bases: { string } = {}
	for _, base in node.baseClasses do
		table.insert(bases, words(base.access, base.isVirtual and "virtual", base.typeSignature.spelling))
	end
	local inherits = #bases > 0 and `: {table.concat(bases, ", ")}`
	local arguments = declaration.arguments(node)
	local isExplicit = arguments ~= "" and not node.templateDecl
	local opening = (if isExplicit then "template <>\n" else templateHead(node.templateDecl))
		.. words(string.lower(node.kind), node.identifier.name .. arguments, node.isFinal and "final", inherits)
	local lines: { string } = {}
	for _, member in declaration.members(node) do
		table.insert(lines, show(member))
	end
	if node.isForwardDeclaration then
		return `{opening};`
	end
	local body = string.sub(cpp.block("", lines), 3)
	return `{opening} \{{if node.kind == "Class" and #lines > 0 then "\npublic:" else ""}{body};`
end

function declaration.show(node: Node): string
	local any: any = node
	if any.memberVariables then
		return record(any, declaration.show)
	elseif any.enumerators then
		return enumeration(any)
	elseif any.parameters then
		return callable(any)
	elseif node.kind == "TypeAlias" or node.kind == "Typedef" then
		return `{templateHead(any.templateDecl)}using {any.aliasName} = {typed(any.targetType, "")};`
	end
	return if any.typeSignature then variable(any) else `{any.name}{initializer(any.value)}`
end

return declaration
