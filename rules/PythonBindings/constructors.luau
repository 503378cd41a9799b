--!strict
-- Binds the constructors of a class: its own, those that it inherits, and the one with keywords of an aggregate.

local bound = require("./bound")
local callables = require("./callables")
local classes = require("@codegen/classes")
local fields = require("./fields")
local hierarchy = require("./hierarchy")
local holding = require("./holding")
local inputs = require("./inputs")
local names = require("./names")
local options = require("./options")
local probes = require("./probes")
local report = require("./report")
local scope = require("./scope")
local signatures = require("./signatures")
local types = require("./types")

type Record = WholeRecordNode

local constructors = {}

-- The compiler's traits say nothing of an abstract class, from which the class for overriding derives.
local function hasImplicitDefault(record: Record): boolean
	for _, class in hierarchy.all(record) do
		if struct_has_default_constructor(class._registryId) ~= true then
			return false
		end
		for _, field in if #class.constructors == 0 then class.memberVariables else {} do
			local of = types.of(field.typeSignature)
			local held: Record? = if of.pointers == 0 or of.isArray then classes.of(of.resolved) else nil
			local needsValue = of.reference or types.isReadOnly(of) or (held and held.isDefaultConstructible == false)
			if needsValue and not field.defaultValue then
				return false
			end
		end
		for _, constructor in class.constructors do
			if #constructor.parameters == 0 and constructor.access == "private" then
				return false
			end
		end
	end
	return true
end

-- The statement that completes `self`. `overriding` is the class that sends virtual calls to Python.
local function construction(
	class: bound.Binding,
	overriding: string?,
	isOpen: boolean,
	callable: Node,
	list: string
): string
	local function make(made: string): string
		local new = `new {made}{list}`
		if options.has(callable, "nogil") then
			new = `call_.unlocked([&] \{ return {new}; \})`
		end
		return `call_.construct<{class.cpp}>({new}, {bound.destroyer(class, made)}, py_::Holding::{holding.of(
			class.node
		)});`
	end
	if not overriding then
		return make(class.cpp)
	elseif not isOpen or class.node.isAbstract or not hierarchy.canBeOwned(class.node) then
		return make(overriding)
	end
	return `if (call_.isForSubclass()) {make(overriding)}\nelse {make(class.cpp)}`
end

local function keyOf(constructor: FunctionNode, count: number): string
	local spellings: { string } = {}
	for index = 1, count do
		spellings[index] = types.resolved(constructor.parameters[index].typeSignature).qualifiedSpelling
	end
	return table.concat(spellings, ", ")
end

-- C++ cannot call `Pen(int)` beside `Pen(int, bool = true)`.
local function isAmbiguous(constructor: FunctionNode, all: { FunctionNode }): boolean
	local count = #constructor.parameters
	for _, other in all do
		local following = other.parameters[count + 1]
		if
			following
			and following.defaultValue
			and not other.templateDecl
			and keyOf(other, count) == keyOf(constructor, count)
		then
			return true
		end
	end
	return false
end

-- With those that a using-declaration brings, unless the class has one with the same parameters.
local function allOf(record: Record): { FunctionNode }
	local all, isDeclared: { [string]: boolean } = table.clone(record.constructors), {}
	for _, constructor in all do
		isDeclared[keyOf(constructor, #constructor.parameters)] = true
	end
	for _, using in record.usingDeclarations do
		for _, base in if using.isConstructor then record.baseClasses else {} do
			local parent = hierarchy.baseOf(base)
			local isNamed = parent
				and (#record.baseClasses == 1 or string.find(using.scope, parent.identifier.name, 1, true))
			for _, constructor in if parent and isNamed and parent ~= record then allOf(parent) else {} do
				local isSpecial = constructor.isCopyConstructor
					or constructor.isMoveConstructor
					or #constructor.parameters == 0
				if not isSpecial and not isDeclared[keyOf(constructor, #constructor.parameters)] then
					table.insert(all, constructor)
				end
			end
		end
	end
	return all
end

local function addDeclared(own: scope.Scope, class: bound.Binding, overriding: string?)
	local record, all = class.node, allOf(class.node)
	for _, constructor in all do
		local isOpen, isCopy = constructor.access == "public", constructor.isCopyConstructor
		local isInherited = not table.find(record.constructors, constructor)
		-- One that is defaulted may still be deleted.
		local isVoid = constructor.isDefaulted
			and not isCopy
			and record.isDefaultConstructible == false
			and not overriding
		local isCallable = (isOpen or (overriding and constructor.access == "protected" and not isInherited))
			and not constructor.isDeleted
		if not isCallable or isVoid or constructor.isMoveConstructor or options.has(constructor, "skip") then
			continue
		elseif isCopy and (record.isAbstract or not hierarchy.canBeCopied(record)) then
			continue
		elseif isAmbiguous(constructor, all) then
			report.omit(constructor, { cause = "C++ cannot tell it from another constructor" })
			continue
		end
		options.warnOfUnknownNames(constructor, all)
		local function call(passed: { string }): string
			return construction(class, overriding, isOpen, constructor, `({table.concat(passed, ", ")})`)
		end
		local made = callables.bind({ node = constructor, class = class, call = call })
		for _, overload in made do
			overload.isImplicit = inputs.isConverting(constructor)
			if (record.templateId or isInherited) and isOpen and not record.isAbstract then
				overload.probe = probes.of(constructor, nil, function(passed: { string }): string
					return `new {class.cpp}({table.concat(passed, ", ")})`
				end)
			end
		end
		scope.add(own, "__init__", "Constructor", made)
	end
end

-- Its fields, those of its bases first; nil if it is no aggregate.
local function aggregateFields(record: Record): { fields.Field }?
	local found: { fields.Field } = {}
	for _, base in record.baseClasses do
		local parent = base.access == "public" and not base.isVirtual and hierarchy.baseOf(base)
		local inherited = parent and parent ~= record and aggregateFields(parent)
		if not inherited then
			return nil
		end
		table.move(inherited, 1, #inherited, #found + 1, found)
	end
	for _, variable in record.memberVariables do
		if variable.access == "private" or variable.access == "protected" then
			return nil
		end
	end
	for _, field in fields.of(record) do
		if not field.node.isStatic then
			table.insert(found, field)
		end
	end
	return if #record.constructors == 0 and not record.isPolymorphic then found else nil
end

-- An aggregate that has no default gets each field as an argument.
local function addBraced(own: scope.Scope, class: bound.Binding)
	local record = class.node
	local constructor = table.clone(record) :: FunctionNode
	constructor.kind, constructor.parameters, constructor.comment, constructor.attributes = "Constructor", {}, nil, {}
	for index, variable in record.memberVariables do
		local of = types.of(variable.typeSignature)
		if
			of.isArray
			or variable.bitWidth
			or variable.identifier.name == ""
			or #record.baseClasses > 0
			or record.kind == "Union"
		then
			return
		end
		constructor.parameters[index] = signatures.parameter(variable.identifier.name, variable.typeSignature)
	end
	local function call(passed: { string }): string
		return construction(class, nil, true, constructor, `\{{table.concat(passed, ", ")}\}`)
	end
	scope.add(own, "__init__", "Constructor", callables.bind({ node = constructor, class = class, call = call }))
end

-- A trait does not look into the initializers of a template's fields, and `T item{0}` fails for a reference.
local function hasDoubtfulInitializers(record: Record): boolean
	for _, variable in record.memberVariables do
		for _, argument in types.resolved(variable.typeSignature).identifier.templateArgs do
			if argument.isReference then
				return true
			end
		end
	end
	return record.templateId ~= nil
end

-- The constructor of a field may need all of a type that is only declared. An error there does not lead back to a
-- statement that makes the whole class, so these statements make each such field.
local function probesOfFields(record: Record): string
	local statements: { string } = {}
	for _, variable in record.memberVariables do
		local signature = types.resolved(variable.typeSignature)
		local isMadeByDefault = not variable.defaultValue and #signature.declarators == 0
		for _, argument in if isMadeByDefault then signature.identifier.templateArgs else {} do
			local class: RecordNode? = if argument.isPointer then nil else classes.get(argument.typeId)
			if class and class.isForwardDeclaration then
				table.insert(statements, `(void)new {signature.qualifiedSpelling}(); `)
			end
		end
	end
	return table.concat(statements)
end

local function addImplicit(own: scope.Scope, class: bound.Binding, overriding: string?)
	local record = class.node
	local isMade = record.isDefaultConstructible
	if record.isAbstract or isMade == nil then
		isMade = hasImplicitDefault(record)
	end
	local all = aggregateFields(record)
	if not isMade then
		if all then
			addBraced(own, class)
		end
		return
	end
	local overload, assigned: { string }, isListed: { [string]: boolean } = scope.overload(record, true, "None"), {}, {}
	for _, field in all or {} :: { fields.Field } do
		local name, annotation = names.of(field.node), fields.assignable(field)
		local owners = hierarchy.lookUp(record, field.node.identifier.name)
		local isReachable = #owners == 0 or (#owners == 1 and not hierarchy.isAmbiguous(record, owners[1]))
		if annotation and isReachable and not isListed[name] then
			isListed[name] = true
			scope.addParameter(overload, name, annotation, true)
			table.insert(assigned, `"{name}"`)
		end
	end
	overload.body = {
		construction(class, overriding, true, record, "()"),
		`return py_::assignFields(call_, \{{table.concat(assigned, ", ")}\});`,
	}
	local ofFields = probesOfFields(record)
	if (ofFields ~= "" or hasDoubtfulInitializers(record)) and not record.isAbstract then
		overload.probe = `{ofFields}(void)new {class.cpp}();`
	end
	scope.add(own, "__init__", "Constructor", { overload })
end

function constructors.add(own: scope.Scope, class: bound.Binding, overriding: string?)
	local record = class.node
	local last = record.memberVariables[#record.memberVariables]
	local tail = last and types.resolved(last.typeSignature).declarators[1]
	-- C++ would write past an object that ends in an array without a size.
	local hasOpenEnd = tail and tail.kind == "Array" and (tail.arraySize or 0) == 0
	if hasOpenEnd or (not overriding and (record.isAbstract or not hierarchy.canBeOwned(record))) then
		return
	end
	addDeclared(own, class, overriding)
	if #record.constructors == 0 then
		addImplicit(own, class, overriding)
	end
end

return constructors
