--!strict
-- Finds the fields and methods that Python gets from a class: its own, and those of the bases that Python does not have.

local bound = require("./bound")
local classes = require("@codegen/classes")
local fields = require("./fields")
local hierarchy = require("./hierarchy")
local methods = require("./methods")
local options = require("./options")
local report = require("./report")
local scope = require("./scope")

type Record = WholeRecordNode

local members = {}

-- The nearest bound bases, and the class with the bases on the way to them.
function members.ancestry(record: Record): ({ bound.Binding }, { Record })
	local bases: { bound.Binding }, owners: { Record } = {}, {}
	local function climb(class: Record)
		table.insert(owners, class)
		for _, base in class.baseClasses do
			local parent = base.access == "public" and hierarchy.baseOf(base)
			local binding = parent and bound.of(base.typeSignature)
			if not parent or table.find(owners, parent) or hierarchy.isAmbiguous(record, parent) then
				continue
			elseif not binding or binding.kind ~= "Class" then
				climb(parent)
			elseif not table.find(bases, binding) then
				table.insert(bases, binding)
			end
		end
	end
	climb(record)
	-- Python refuses a class that names both a base and a base of that.
	for index = #bases, 1, -1 do
		for _, other in bases do
			if other ~= bases[index] and hierarchy.derivesFrom(other.node, bases[index].node) then
				table.remove(bases, index)
				break
			end
		end
	end
	return bases, owners
end

local function called(owner: Record, name: string): { FunctionNode }
	local found: { FunctionNode } = {}
	for _, method in classes.methodsOf(owner) do
		if method.identifier.name == name then
			table.insert(found, method)
		end
	end
	return found
end

-- The base classes whose members of that name a public using-declaration brings into `owner`.
local function sourcesOf(owner: Record, using: UsingDeclaration): { Record }
	local sources: { Record } = {}
	for _, base in if using.access == "public" and not using.isConstructor then owner.baseClasses else {} do
		local parent = hierarchy.baseOf(base)
		for _, source in if parent and parent ~= owner then hierarchy.lookUp(parent, using.name) else {} do
			local isNamed = #owner.baseClasses == 1 or string.find(using.scope, source.identifier.name, 1, true)
			if isNamed or (parent and string.find(using.scope, parent.identifier.name, 1, true)) then
				table.insert(sources, source)
			end
		end
	end
	return sources
end

local function hasUsing(class: Record, name: string): boolean
	for _, using in class.usingDeclarations do
		if using.name == name and not using.isConstructor then
			return true
		end
	end
	return false
end

-- Whether the name means the member of `owner` for an object of the class. A name of two bases is reported.
local function isVisible(member: Node, owner: Record, owners: { Record }): boolean
	local name = member.identifier.name
	local found = if owner == owners[1] then { owner } else hierarchy.lookUp(owners[1], name)
	for _, class in owners do
		if class ~= owner and hasUsing(class, name) and hierarchy.derivesFrom(class, owner) then
			return false
		end
	end
	if #found > 1 and table.find(found, owner) then
		report.omit(member, { cause = `{owners[1].qualifiedName} has that name from several bases` })
	end
	return #found == 0 or (#found == 1 and found[1] == owner)
end

function members.add(own: scope.Scope, class: bound.Binding, owners: { Record })
	local wanted: { methods.Found } = {}
	local function want(method: FunctionNode, source: Record, owner: Record)
		local name = method.identifier.name
		if not method.isDeleted and not options.has(method, "skip") then
			local isInherited = source ~= class.node or hasUsing(owner, name)
			table.insert(wanted, {
				method = method,
				overloads = called(source, name),
				isInherited = isInherited,
				isTemplated = source.templateId ~= nil,
			})
		end
	end
	for _, owner in owners do
		for _, field in fields.of(owner) do
			if isVisible(field.node, owner, owners) then
				fields.add(own, field, class)
			end
		end
		local isDeclared: { [string]: boolean } = {}
		for _, method in classes.methodsOf(owner) do
			isDeclared[classes.overrideKey(method)] = true
			if method.access == "public" and isVisible(method, owner, owners) then
				want(method, owner, owner)
			end
		end
		for _, using in owner.usingDeclarations do
			local isHidden = owner ~= class.node and hierarchy.declares(class.node, using.name)
			for _, source in if isHidden then {} else sourcesOf(owner, using) do
				for _, method in called(source, using.name) do
					if method.access ~= "private" and not isDeclared[classes.overrideKey(method)] then
						want(method, source, owner)
					end
				end
				for _, variable in source.memberVariables do
					if variable.identifier.name == using.name then
						fields.add(own, { node = variable, isInUnion = false, isFrozen = false }, class)
					end
				end
			end
		end
	end
	-- A static method gives way to one with an object, whichever is declared first.
	for _, isStatic in { false, true } do
		for _, found in wanted do
			if found.method.isStatic == isStatic then
				methods.add(own, found, class)
			end
		end
	end
	methods.addFreeOperators(own, class)
end

return members
