--!strict
-- One class that overrides every virtual method of the entity and of its bases.

local classes = require("@codegen/classes")
local cpp = require("@codegen/cpp")
local methods = require("./methods")
local naming = require("@codegen/naming")
local refusal = require("@codegen/refusal")
local types = require("./types")

type Record = WholeRecordNode

local function requireDerivable(record: Record)
	local destructor = record.destructors[1]
	if
		record.isFinal
		or (destructor and (destructor.isFinal or destructor.isDeleted or destructor.access == "private"))
	then
		refusal.raise(`no class can derive from {record.qualifiedName}`)
	end
	classes.eachInHierarchy(record, function(class: Record)
		for _, base in class.baseClasses do
			local name = base.typeSignature.qualifiedSpelling
			local isKnown = classes.of(base.typeSignature)
				or base.typeSignature.isDependent
				or string.find(name, "^std::")
			if not isKnown and evaluate(`__is_abstract({name})`) == "1" then
				refusal.raise(`the methods of the base {name} are unknown; list its header under \`libraries\``)
			end
		end
	end)
end

-- A nested class starts with the names of its classes, and an instantiation ends with its arguments.
local function mockNameOf(record: Record & TransformInput): string
	local anchored = record._anchor and string.match(record._anchor.name, "([%w_]+)$")
	local name = if record.templateId and anchored
		then anchored
		else record.identifier.name .. naming.pascalCase(naming.arguments(record))
	for _, class in cpp.classesOf(record) do
		name = class.name .. name
	end
	return `Mock{name}`
end

-- An inherited constructor keeps its access, so a protected one is written out.
local function constructors(record: Record, mockName: string, base: string): { string }
	local lines: { string } = {}
	for _, constructor in record.constructors do
		local isCopy = constructor.isCopyConstructor or constructor.isMoveConstructor
		if constructor.access == "public" and not isCopy and lines[1] ~= `using {base}::{record.identifier.name};` then
			table.insert(lines, 1, `using {base}::{record.identifier.name};`)
		end
		local isForwarded = constructor.access == "protected"
			and not (isCopy or constructor.isDeleted or constructor.templateDecl)
		if isForwarded and not types.flawOf(constructor, {}) then
			local parameters: { string }, hasDefaults = {}, true
			for index, parameter in constructor.parameters do
				parameters[index] = naming.globalType(parameter.typeSignature)
			end
			local declared, passed = methods.forwarded(parameters)
			for index = #declared, 1, -1 do
				local default = constructor.parameters[index].qualifiedDefaultValue
				hasDefaults = hasDefaults and default ~= nil
				declared[index] ..= if hasDefaults then ` = {default}` else ""
			end
			local head = `{if #declared > 0 then "explicit " else ""}{mockName}({table.concat(declared, ", ")})`
			table.insert(lines, `{head} : {base}({table.concat(passed, ", ")}) \{\}`)
		end
	end
	return lines
end

-- A mock would hide the other overloads of its name.
local function usings(record: Record, base: string, mocked: { [string]: number }): { string }
	local lines: { string }, counts: { [string]: number }, closed: { [string]: boolean } = {}, {}, {}
	for _, method in record.memberFunctions do
		local name = method.identifier.name
		counts[name], closed[name] = (counts[name] or 0) + 1, closed[name] or method.access ~= "public"
	end
	for _, using in record.usingDeclarations do
		counts[using.name], closed[using.name] = math.huge, closed[using.name] or using.access ~= "public"
	end
	for name, count in mocked do
		if (counts[name] or 0) > count and not closed[name] then
			table.insert(lines, `using {base}::{name};`)
		end
	end
	table.sort(lines)
	return lines
end

local function members(record: Record, mockName: string, base: string, includes: { string }): { string }
	local argumentsByBase = types.argumentsByBase(record)
	local chosen: { any }, byKey: { [string]: any } = {}, {}
	for _, found in classes.finalOverriders(record) do
		local function spell(signature: TypeSignature): string
			return types.spell(signature, argumentsByBase[found.owner._registryId])
		end
		local key = classes.overrideKey(found.method, spell)
		local same = byKey[key]
		if same then
			same.isNoexcept, same.isFinal =
				same.isNoexcept or found.method.isNoexcept, same.isFinal or found.method.isFinal
		else
			byKey[key] = table.clone(found.method)
			table.insert(chosen, { method = byKey[key], spell = spell, isOwn = found.owner == record })
		end
	end

	local lines: { string }, mocked: { [string]: number } = {}, {}
	for _, found in chosen do
		local method: FunctionNode = found.method
		local flaw = types.flawOf(method, includes)
		if flaw and method.isPureVirtual then
			refusal.raise(`cannot mock {method.qualifiedName}: {flaw}`)
		elseif flaw then
			table.insert(lines, `// {method.identifier.name} is not mocked: {flaw}.`)
		elseif not method.isFinal and not method.isDeleted then
			table.insert(lines, methods.mock(method, mockName, found.spell))
			mocked[method.identifier.name] = (mocked[method.identifier.name] or 0) + (if found.isOwn then 1 else 0)
		end
	end
	local opening = cpp.join(
		"\n",
		table.concat(constructors(record, mockName, base), "\n"),
		table.concat(usings(record, base, mocked), "\n")
	)
	return { cpp.join("\n\n", opening, table.concat(lines, "\n")) }
end

return refusal.lenient(function(node: RecordNode & TransformInput): TransformResult
	refusal.requireCpp(node, 11, "Mock")
	local record: Record = if node.memberVariables and not node.isForwardDeclaration
		then classes.get(node._registryId)
		else nil :: any
	if not record or not classes.hasVirtualMethods(record) then
		if not node._isMarked then
			return { source = "" }
		end
		refusal.raise(`{node.qualifiedName} is no class with virtual methods`)
	end
	local plain = table.clone(node)
	plain.templateDecl = nil
	naming.requireNameable(plain, "")
	requireDerivable(record)

	local mockName, base, head = mockNameOf(node :: any), `::{naming.qualified(record)}`, nil :: string?
	if record.templateDecl then
		local parameters, arguments = naming.templateParameters(record.templateDecl)
		base, head = if #record.templateArgs > 0 then base else `{base}<{arguments}>`, `template <{parameters}>`
	end
	local namespaces, scope = cpp.namespacesOf(record), ""
	for _, namespace in namespaces do
		scope ..= `{namespace.name}::`
	end
	if find_symbols(scope .. mockName) ~= "[]" then
		refusal.raise(`the mock of {record.qualifiedName} would be {scope}{mockName}, which exists already`)
	end
	local includes = { record.file }
	local body = cpp.indent(table.concat(members(record, mockName, base, includes), "\n"))
	local class = cpp.join("\n", head, `class {mockName} : public {base} \{`, " public:", body, "};")
	return { source = cpp.inNamespaces(namespaces, class), includes = includes }
end)
