--!strict
-- Describes the public methods and constructors of a class, which the code calls `Self`.

local attributes = require("./attributes")
local classes = require("@codegen/classes")
local cpp = require("@codegen/cpp")
local naming = require("@codegen/naming")
local reflection = require("@codegen/reflection")

type Record = WholeRecordNode

-- The name that stands for the class, and the parameters of its template.
export type Context = { selfType: string, parameters: { [string]: boolean } }

local callables = {}

-- Nil if code outside the class cannot name the type.
local function spell(written: TypeSignature, context: Context): string?
	local pending: { TypeSignature } = { written }
	for _, signature in pending do
		local node: Node? = classes.get(signature.typeId)
		local isHidden = node and (node.access == "private" or node.access == "protected") and not signature.canonical
		if
			isHidden
			or string.find(signature.qualifiedSpelling, "%(unnamed%)")
			or string.find(signature.qualifiedSpelling, "%f[%w_]auto%f[^%w_]")
		then
			return nil
		end
		for _, argument in signature.identifier.templateArgs do
			if not argument.value then
				table.insert(pending, argument)
			end
		end
	end
	return naming.fromGlobalScope(written.qualifiedSpelling, context.parameters)
end

local function parameterTypes(callable: FunctionNode, context: Context): string?
	local texts: { string } = {}
	for index, parameter in callable.parameters do
		local text = spell(parameter.typeSignature, context)
		if not text then
			return nil
		end
		texts[index] = text
	end
	return cpp.join(", ", table.concat(texts, ", "), callable.isVariadic and "...")
end

local function isListed(callable: FunctionNode): boolean
	local hasNoAddress = callable.templateDecl or callable.requiresClause or callable.isDeleted or callable.isConsteval
	return callable.access == "public"
		and not hasNoAddress
		and not cpp.attribute(callable, "skip")
		and is_linkable(callable._registryId) ~= false
end

local function pointerTo(method: FunctionNode, owner: string, isOverloaded: boolean, context: Context): string?
	local address = `&{owner}::{method.identifier.name}`
	if not isOverloaded then
		return address
	end
	local result, parameters = spell(method.returnSignature :: TypeSignature, context), parameterTypes(method, context)
	if not result or not parameters then
		return nil
	end
	local pointer = if method.isStatic or method.hasExplicitObject then "*" else `::codegen::meta::Same<{owner}>::*`
	local qualifiers = cpp.join(
		" ",
		`({parameters})`,
		method.isConst and "const",
		method.isVolatile and "volatile",
		method.refQualifier
	)
	return `static_cast<auto ({pointer}){qualifiers} -> {result}>({address})`
end

-- The class's name for code, and how many methods of each name it declares.
type Owner = { record: Record, name: string, counts: { [string]: number }, derived: { Owner } }

-- The class and its public bases, each after its own bases. One that is inherited twice, or that depends on a parameter, is left out.
local function ownersOf(record: Record, context: Context): { Owner }
	local owners: { Owner }, paths: { [number]: number } = {}, {}
	local function climb(class: Record, name: string, derived: { Owner }, isVirtual: boolean)
		local isFirst = paths[class._registryId] == nil
		paths[class._registryId] = (paths[class._registryId] or 0) + (if isFirst or not isVirtual then 1 else 0)
		if not isFirst and isVirtual then
			return
		end
		local owner: Owner = { record = class, name = name, counts = {}, derived = derived }
		for _, method in classes.methodsOf(class) do
			owner.counts[method.identifier.name] = (owner.counts[method.identifier.name] or 0) + 1
		end
		for _, using in class.usingDeclarations do
			owner.counts[using.name] = math.huge
		end
		for _, base in class.baseClasses do
			local parent: Record? = classes.of(base.typeSignature)
			local spelt = base.access == "public"
				and not base.typeSignature.isDependent
				and spell(base.typeSignature, context)
			if parent and spelt and parent ~= class and not parent.isForwardDeclaration then
				climb(parent, spelt, { owner, table.unpack(derived) }, base.isVirtual)
			end
		end
		table.insert(owners, owner)
	end
	climb(record, context.selfType, {}, false)
	for index = #owners, 1, -1 do
		if paths[owners[index].record._registryId] > 1 then
			table.remove(owners, index)
		end
	end
	return owners
end

-- A derived class hides each name that it declares, unless a using-declaration brings the others back.
local function isHidden(method: FunctionNode, owner: Owner): boolean
	for _, derived in owner.derived do
		local count = derived.counts[method.identifier.name]
		for _, other in if count == math.huge then classes.methodsOf(derived.record) else {} do
			count = if classes.overrideKey(other) == classes.overrideKey(method) then 1 else count
		end
		if count and count ~= math.huge then
			return true
		end
	end
	return false
end

-- Taking its address instantiates a method of a template, whose body may not suit these arguments.
local function canBeInstantiated(method: FunctionNode, owner: Owner, context: Context): boolean
	if not owner.record.templateId or next(context.parameters) then
		return true
	end
	local isOverloaded = owner.counts[method.identifier.name] > 1
	local pointer = pointerTo(method, `::{naming.qualified(owner.record)}`, isOverloaded, context)
	local plain = pointer and string.gsub(pointer, "::codegen::meta::Same<(.-)>::%*", "%1::*")
	return not plain or compiles(`auto pointer = {plain}; (void)pointer;`) ~= false
end

-- The expression for each method, and the names that those spell.
function callables.methodsOf(record: Record, context: Context): ({ string }, { string })
	local rows: { string }, names: { string } = {}, {}
	for _, owner in ownersOf(record, context) do
		local declared = table.clone(owner.record.memberFunctions)
		table.move(owner.record.staticMemberFunctions, 1, #owner.record.staticMemberFunctions, #declared + 1, declared)
		table.sort(declared, function(left: FunctionNode, right: FunctionNode): boolean
			return left.startLine < right.startLine
				or (left.startLine == right.startLine and left.startColumn < right.startColumn)
		end)
		for _, method in declared do
			local name = method.identifier.name
			local pointer = isListed(method)
				and not isHidden(method, owner)
				and canBeInstantiated(method, owner, context)
				and pointerTo(method, owner.name, owner.counts[name] > 1, context)
			if pointer then
				local arguments = { `::codegen::meta::Info{attributes.infoOf(method)}`, pointer :: string }
				for _, parameter in method.parameters do
					table.insert(arguments, cpp.stringLiteral(parameter.name))
				end
				table.insert(rows, `::codegen::meta::makeMethod<{owner.name}>({table.concat(arguments, ", ")})`)
				table.insert(names, name)
			end
		end
	end
	return rows, names
end

-- A list of type lists. The support header keeps only those from which the class can really be made.
function callables.constructorsOf(record: Record, context: Context): string
	local lists: { string }, all, hasDefault = {}, table.clone(record.constructors), false
	for _, using in record.usingDeclarations do
		for _, base in if using.isConstructor then record.baseClasses else {} do
			local parent: Record? = classes.of(base.typeSignature)
			local inherited: { FunctionNode } = if parent and not base.typeSignature.isDependent
				then parent.constructors
				else {}
			table.move(inherited, 1, #inherited, #all + 1, all)
		end
	end
	for _, constructor in all do
		local isPlain = not constructor.isCopyConstructor
			and not constructor.isMoveConstructor
			and not constructor.isVariadic
		local parameters = isPlain and isListed(constructor) and parameterTypes(constructor, context)
		hasDefault = hasDefault or #constructor.parameters == 0
		if parameters and not table.find(lists, `::codegen::meta::TypeList<{parameters}>`) then
			table.insert(lists, `::codegen::meta::TypeList<{parameters}>`)
		end
	end
	if not hasDefault then
		table.insert(lists, 1, "::codegen::meta::TypeList<>")
	end
	return `::codegen::meta::TypeList<{table.concat(lists, ", ")}>`
end

function callables.basesOf(record: Record, context: Context): string
	local names: { string } = {}
	for _, base in record.baseClasses do
		local name = base.access == "public" and spell(base.typeSignature, context)
		if name then
			table.insert(
				names,
				string.gsub(name, "%.%.%.$", "") .. if reflection.isPack(base, record) then "..." else ""
			)
		end
	end
	return `::codegen::meta::TypeList<{table.concat(names, ", ")}>`
end

return callables
