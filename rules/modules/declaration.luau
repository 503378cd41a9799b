--!strict
-- Prints a node as a C++ declaration, with its public members.

local cpp = require("@codegen/cpp")

local declaration = {} :: {
	members: (Node) -> { Node },
	arguments: (Node) -> string,
	show: (Node) -> string,
}

local function words(...: string | false | nil): string
	return cpp.join(" ", ...)
end

-- In `int[3]` and `void (*)(int)` the name goes inside the type.
local function typed(signature: TypeSignature, name: string): string
	local spelling = signature.spelling
	if string.find(spelling, "(unnamed)", 1, true) then
		local unnamed: Node? = json.decode(get_node(signature.typeId))
		local text = if unnamed then string.sub(declaration.show(unnamed), 1, -2) else "auto"
		local before, after = string.match(spelling, "^(.-)%(unnamed%)(.*)$")
		local declarator = typed({ spelling = `_{after}`, functionPointer = signature.functionPointer } :: any, name)
		return `{before}{text}{string.sub(declarator, 2)}`
	end
	local pattern = string.match(spelling, "^(.*)%.%.%.$")
	if pattern then
		return typed({ spelling = pattern, functionPointer = signature.functionPointer } :: any, `...{name}`)
	end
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
		local signature = parameter.typeSignature
		local kind = parameter.kindSpelling
			or (signature and (string.gsub(signature.spelling, "%.%.%.$", "")))
			or (if parameter.paramKind == "Template" then "template <typename...> class" else "typename")
		local declared = words(kind .. (if parameter.isVariadic then "..." else ""), parameter.name)
		if signature and (signature.functionPointer or string.find(signature.spelling, "%[")) then
			declared = typed(signature, parameter.name)
		end
		-- An `auto` parameter of the function stands for one that has neither.
		if parameter.kindSpelling or parameter.name ~= "" or parameter.defaultValue or signature then
			table.insert(parameters, declared .. initializer(parameter.defaultValue))
		end
	end
	local requires = template.requiresClause and `requires {template.requiresClause}`
	return if #parameters == 0 then "" else `{words(`template <{table.concat(parameters, ", ")}>`, requires)}\n`
end

local function alignments(node: { alignasExprs: { string } }): string
	return if #node.alignasExprs == 0 then "" else `alignas({table.concat(node.alignasExprs, ") alignas(")})`
end

local function variable(node: VariableNode): string
	local text = typed(node.typeSignature, node.identifier.name)
	if node.isConstexpr then
		text = "constexpr " .. string.gsub(text, "^const ([^*&]*)$", "%1")
	end
	local width = if node.bitWidth then ` : {node.bitWidth}` else ""
	local storage = words(node.isExtern and "extern", node.isStatic and "static", node.isInline and "inline")
	local others = words(
		node.isThreadLocal and "thread_local",
		node.isConstinit and "constinit",
		node.typeSignature.isMutable and "mutable"
	)
	return `{templateHead(node.templateDecl)}{words(alignments(node), storage, others, text)}{width}{initializer(
		node.defaultValue
	)};`
end

local function callable(node: FunctionNode): string
	local parameters: { string } = {}
	for index, parameter in node.parameters do
		local default = if parameter.defaultValue then ` = {parameter.defaultValue}` else ""
		local object = index == 1 and node.hasExplicitObject and "this"
		parameters[index] = words(object, typed(parameter.typeSignature, parameter.name)) .. default
	end
	if node.isVariadic then
		table.insert(parameters, "...")
	end
	local noexcept = if node.noexceptCondition
		then `noexcept({node.noexceptCondition})`
		else node.isNoexcept and "noexcept"
	local call = words(
		`{node.identifier.name}({table.concat(parameters, ", ")})`,
		words(node.isConst and "const", node.isVolatile and "volatile", node.refQualifier, noexcept)
	)
	local result = node.returnSignature
	if result and node.operatorSymbol ~= result.spelling then
		call = if node.isTrailingReturn then `auto {call} -> {typed(result, "")}` else typed(result, call)
	end
	local isInHead = node.templateDecl and node.templateDecl.requiresClause == node.requiresClause
	return templateHead(node.templateDecl)
		.. words(
			words(node.isStatic and "static", node.isVirtual and not node.isOverride and "virtual"),
			if node.isConsteval then "consteval" else node.isConstexpr and "constexpr",
			if node.explicitCondition then `explicit({node.explicitCondition})` else node.isExplicit and "explicit",
			call,
			not isInHead and node.requiresClause and `requires {node.requiresClause}`,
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
		.. words(
			string.lower(node.kind),
			alignments(node),
			node.identifier.name .. arguments,
			node.isFinal and "final",
			inherits
		)
	local lines: { string } = {}
	-- An unnamed type is printed with the member that has it.
	local members: { any }, carried = declaration.members(node) :: any, {}
	for _, member in members do
		local signature = member.identifier.name ~= "" and (member.typeSignature or member.targetType)
		carried[signature and signature.typeId or 0] = true
	end
	for _, using in json.decode(get_node(node._registryId)).usingDeclarations do
		if using.access == "public" then
			table.insert(lines, `using {using.scope}::{using.name};`)
		end
	end
	for _, member in members do
		local isItsTypedef = member.targetType and member.targetType.spelling == member.aliasName
		if not (member.isAnonymous and carried[member._registryId]) and not isItsTypedef then
			table.insert(lines, show(member))
		end
	end
	if node.isForwardDeclaration then
		return `{opening};`
	end
	local body = string.sub(cpp.block("", lines), 3)
	return `{opening} \{{if node.kind == "Class" and #lines > 0 then "\npublic:" else ""}{body};`
end

-- The declaration of any kind of node. It is printed from the model, so its macros are expanded.
function declaration.show(node: Node): string
	local any: any = node
	if node.kind == "Macro" then
		local parameters = any.parameters and `({table.concat(any.parameters, ", ")})`
		return words(`#define {node.identifier.name}{parameters or ""}`, any.value)
	elseif node.kind == "Namespace" then
		return words(any.isInline and "inline", "namespace", node.identifier.name, "{}")
	elseif node.kind == "Concept" then
		return `{templateHead(any.templateDecl)}concept {node.identifier.name} = {any.constraintExpr};`
	elseif any.memberVariables then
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
