--!strict
-- Binds a class, with the types inside it.

local bound = require("./bound")
local callables = require("./callables")
local classes = require("codegen/classes")
local cpp = require("codegen/cpp")
local draft = require("./draft")
local enums = require("./enums")
local fields = require("./fields")
local methods = require("./methods")
local naming = require("codegen/naming")
local overrides = require("./overrides")
local python = require("./python")
local traits = require("codegen/traits")

type Record = WholeRecordNode

local records = {}

-- The nearest bound bases, and the class with the bases on the way, whose members Python gets from it.
local function ancestry(record: Record): ({ any }, { Record }, boolean)
	local bases: { any }, owners: { Record }, isSimple = {}, {}, true
	local function climb(class: Record)
		table.insert(owners, class)
		for index, base in class.baseClasses do
			local binding = base.access == "public" and bound.of(base.typeSignature)
			isSimple = isSimple and index == 1 and not base.isVirtual
			local node = not binding
				and base.access == "public"
				and not base.isVirtual
				and classes.of(base.typeSignature)
			if binding and not table.find(bases, binding) then
				table.insert(bases, binding)
			elseif node and not node.isForwardDeclaration then
				climb(node)
			end
		end
	end
	climb(record)
	-- Python refuses a class that names both a base and a base of that.
	for _, binding in table.clone(bases) do
		classes.eachInHierarchy(binding.node, function(class: Record)
			local position = class ~= binding.node and table.find(bases, bound.byId(class._registryId))
			if position then
				table.remove(bases, position)
			end
		end)
	end
	return bases, owners, isSimple
end

local function hasImplicitDefault(record: Record): boolean
	local isMade = #record.constructors == 0
	classes.eachInHierarchy(record, function(class: Record)
		isMade = isMade and struct_has_default_constructor(class._registryId) == true
		for _, field in if #class.constructors == 0 then class.memberVariables else {} do
			local signature = field.typeSignature.canonical or field.typeSignature
			local held = not signature.isPointer and classes.of(signature)
			local needsValue = signature.isReference
				or fields.isConstant(field)
				or (held and held.isDefaultConstructible == false)
			isMade = isMade and (field.defaultValue ~= nil or not needsValue)
		end
		for _, constructor in class.constructors do
			isMade = isMade and (#constructor.parameters > 0 or constructor.access ~= "private")
		end
	end)
	return isMade
end

local function addConstructors(own: any, record: Record, hasOverrides: boolean)
	if not hasOverrides and (record.isAbstract or not bound.isOwned(record)) then
		return
	end
	local hasDefault = false
	for _, constructor in record.constructors do
		local isOpen = constructor.access == "public"
			or (hasOverrides and constructor.access == "protected" and #constructor.parameters == 0)
		local isCopy = constructor.isCopyConstructor
		-- One that is defaulted may still be deleted.
		local isVoid = constructor.isDefaulted
			and not isCopy
			and record.isDefaultConstructible == false
			and not hasOverrides
		if
			not isOpen
			or constructor.isDeleted
			or constructor.isMoveConstructor
			or isVoid
			or (isCopy and (hasOverrides or not traits.canBeCopied(record)))
		then
			continue
		end
		local flaw = callables.flawOf(constructor)
		if flaw then
			draft.omit(own, constructor, flaw)
			continue
		end
		local made = callables.bind(
			constructor,
			"__init__",
			`py::init<{table.concat(callables.parameterTypes(constructor), ", ")}>()`,
			true
		)
		table.insert(own.code, `binding.def({made.arguments});`)
		draft.addOverload(own, "__init__", made.stub)
		hasDefault = hasDefault or #constructor.parameters == 0
	end
	local isImplicit = if record.isAbstract
		then hasImplicitDefault(record)
		else #record.constructors == 0 and record.isDefaultConstructible
	if isImplicit and not hasDefault then
		table.insert(own.code, "binding.def(py::init<>());")
		draft.addOverload(own, "__init__", python.def("__init__", { "self" }, "None"))
	end
end

local function addMembers(own: any, binding: any, owners: { Record }, class: string)
	local hidden: { [string]: boolean } = {}
	for _, owner in owners do
		local counts: { [string]: number }, hasObject: { [string]: boolean }, seen: { [string]: boolean } = {}, {}, {}
		for _, using in owner.usingDeclarations do
			counts[using.name] = 1
		end
		for _, method in classes.methodsOf(owner) do
			local name = method.identifier.name
			counts[name], hasObject[name] =
				(counts[name] or 0) + 1, hasObject[name] or (not method.isStatic and method.access == "public")
		end
		for _, list in { owner.memberVariables, owner.staticMemberVariables } do
			for _, field in list do
				local name = field.identifier.name
				if field.access == "public" and not hidden[name] and not (name == "" and field.bitWidth) then
					fields.add(own, field, class)
				end
				counts[name] = 1
			end
		end
		for _, method in classes.methodsOf(owner) do
			local name = method.identifier.name
			-- Python has no const, so of two such overloads it gets the first.
			local key = string.gsub(classes.overrideKey(method), ",true,", ",false,", 1)
			if method.access ~= "public" or method.isDeleted or hidden[name] or seen[key] then
				continue
			elseif method.isStatic and hasObject[name] then
				draft.omit(own, method, "Python cannot overload a method with a static one")
			else
				seen[key] = callables.flawOf(method) == nil
				methods.add(own, method, binding, class, counts[name] == 1 and owner == binding.node)
			end
		end
		for name in counts do
			hidden[name] = name ~= ""
		end
	end
	methods.addFreeOperators(own, binding, class)
end

local function addNestedTypes(own: any, binding: any, class: string, module: any)
	for _, nested: any in binding.node.nestedTypes do
		local inner = nested.access == "public" and bound.byId(nested._registryId)
		if inner and inner.outer == binding then
			table.insert(own.stubs, records.addType(inner, module))
		elseif nested.access == "public" and nested.enumerators and nested.isAnonymous then
			for _, enumerator in nested.enumerators do
				local name = python.name(enumerator.name)
				table.insert(own.code, `binding.attr("{name}") = static_cast<long long>({class}::{enumerator.name});`)
				table.insert(own.stubs, `{name}: typing.ClassVar[int]`)
			end
		end
	end
end

local function addClass(binding: any, scope: string, module: any): string
	local record: Record, own = binding.node, draft.new()
	local typeName, class, stem = naming.typeName(record), `::{naming.qualified(record)}`, binding.stem
	local bases, owners, isSimple = ancestry(record)
	local overriding, flaw = overrides.class(record, `{stem}Overrides`)
	local alias = if typeName == class then nil else `using {stem}Type = {typeName};`
	class = if alias then `{stem}Type` else class

	own.stubs[1] = python.docstring(record.comment)
	addNestedTypes(own, binding, class, module)
	if flaw then
		draft.omit(
			own,
			{ identifier = record.identifier, qualifiedName = `the constructor of {record.qualifiedName}` } :: any,
			flaw
		)
	end
	addConstructors(own, record, overriding ~= nil)
	addMembers(own, binding, owners, class)

	local holder = `{if bound.isOwned(record) then "std::shared_ptr" else "CodegenUnowned"}<{class}>`
	local arguments, after, basePaths =
		{ class, holder, overriding and `{stem}Overrides` }, { binding.outer and binding.outer.path }, {}
	for index, base in bases do
		table.insert(arguments, naming.typeName(base.node))
		table.insert(after, base.path)
		basePaths[index] = base.path
	end
	local usesBinding = string.find(`\n{table.concat(own.code, "\n")}`, "\nbinding")
	local define = #own.code > 0
		and cpp.block(`void define_{stem}({stem}Binding&{if usesBinding then " binding" else ""})`, own.code)
	local binder = `using {stem}Binding = py::class_<{table.concat(arguments, ", ")}>;`
	table.insert(module.code, cpp.join("\n\n", overriding, cpp.join("\n", alias, binder), define))

	local doc = record.comment and cpp.stringLiteral(record.comment.text)
	local declared = cpp.join(", ", scope, `"{binding.name}"`, not isSimple and "py::multiple_inheritance()", doc)
	table.insert(module.types, { path = binding.path, after = after, code = `{stem}Binding {stem}Class({declared});` })
	if define then
		table.insert(module.calls, `define_{stem}({stem}Class);`)
	end
	if bound.onlySeemsCopyable(record) then
		table.insert(module.notCopied, typeName)
	end
	module.omitted += own.omitted
	table.move(own.includes, 1, #own.includes, #module.includes + 1, module.includes)
	return python.class(
		if #bases > 0 then `{binding.name}({table.concat(basePaths, ", ")})` else binding.name,
		draft.stubLines(own)
	)
end

-- Adds a class or an enum to the draft of the module, and gives its stub.
function records.addType(binding: any, module: any): string
	local outer: { stem: string }? = binding.outer
	local scope = if outer then `{outer.stem}Class` else "scope"
	table.insert(module.includes, binding.node.file)
	if binding.node.memberVariables then
		return addClass(binding, scope, module)
	end
	table.insert(
		module.types,
		{ path = binding.path, after = { binding.outer and binding.outer.path }, code = enums.code(binding, scope) }
	)
	return enums.stub(binding)
end

return records
