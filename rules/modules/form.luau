--!strict
-- The form that a C++ type has in JSON.

local classes = require("@codegen/classes")
local conversions = require("@codegen/conversions")
local cpp = require("@codegen/cpp")

-- `kind` is boolean, number, byte, duration, timePoint, string, wideString, cString, bits, path, json, nothing, optional, pointer,
-- atomic, list, array, tuple, variant, object, pairs, enum or record; custom, for a type that has a conversion already;
-- or parameter, for one that depends on a template's parameter. A pointer to a base with the option `tag` is tagged,
-- and its parts are the classes that it may lead to.
export type Shape = {
	kind: string,
	parts: { Shape },
	node: Node?,
	-- The name of a standard template, of a number type or of a parameter.
	template: string?,
	-- That of a built-in array, or 0 if it depends on a parameter.
	length: number?,
	-- A C++ expression for the length of a std::array or a std::bitset.
	extent: string?,
	conversion: Node?,
	isByValue: boolean?,
	-- For a template that is used with another's parameters, as in `Box<T>`.
	arguments: { Shape }?,
	tag: string?,
}

local STANDARD_KINDS: { [string]: string } = {
	optional = "optional",
	unique_ptr = "pointer",
	shared_ptr = "pointer",
	vector = "list",
	deque = "list",
	list = "list",
	set = "list",
	multiset = "list",
	unordered_set = "list",
	unordered_multiset = "list",
	array = "array",
	pair = "tuple",
	tuple = "tuple",
	map = "pairs",
	unordered_map = "pairs",
	multimap = "pairs",
	unordered_multimap = "pairs",
	atomic = "atomic",
	variant = "variant",
	duration = "duration",
	time_point = "timePoint",
}

local STANDARD_LEAVES: { [string]: string } = { byte = "byte", path = "path", monostate = "nothing", bitset = "bits" }

local NUMBER_WORDS = string.split("signed unsigned char short int long float double", " ")

local function make(kind: string, parts: { Shape }?, node: Node?, template: string?): Shape
	return { kind = kind, parts = parts or {}, node = node, template = template }
end

local function isNumber(name: string): boolean
	for _, word in string.split(name, " ") do
		if not table.find(NUMBER_WORDS, word) then
			return false
		end
	end
	return true
end

-- The shape of a type with a hand-written conversion. Both results are nil if it has none.
local function ofConvertedType(signature: TypeSignature, isKnown: boolean, isWriteOnly: boolean?): (Shape?, string?)
	local conversion = conversions.of(signature, isKnown)
	if not conversion then
		return nil, nil
	elseif not conversion.canRead and not isWriteOnly then
		return nil, "it has a hand-written to_json, but no from_json"
	end
	local custom = make("custom", nil, if signature.instanceId then nil else classes.get(signature.typeId))
	custom.conversion, custom.isByValue = conversion.node, conversion.isByValue
	return custom, nil
end

-- The shape of a record or an enum. The second result is why there is none.
local function ofNode(node: any): (Shape?, string?)
	if not node or node.isForwardDeclaration then
		return nil, "no input header defines it"
	elseif node.kind == "Union" then
		return nil, "a union does not say which member is in use"
	elseif node.isAnonymous then
		return nil, "it has no name"
	end
	return make(if node.enumerators then "enum" else "record", nil, node), nil
end

-- Whether its text alone shows that it can be made, moved and destroyed, which spares asking the compiler.
local function isSimple(record: any): boolean
	local isPlain = #record.constructors == 0 and #record.destructors == 0 and #record.baseClasses == 0
	for _, field: VariableNode in if isPlain then record.memberVariables else {} do
		local signature = field.typeSignature.canonical or field.typeSignature
		local name, inner = signature.identifier.name, classes.get(not signature.instanceId and signature.typeId or nil)
		local kind = if signature.typeId then nil else STANDARD_KINDS[name]
		local holdsItems = kind == "atomic"
			or kind == "array"
			or kind == "tuple"
			or kind == "variant"
			or kind == "optional"
		local first = signature.identifier.templateArgs[1]
		local isLight = kind == "optional"
			and first ~= nil
			and (first.category ~= "Record" or first.identifier.name == "basic_string")
		local isEasy = signature.category ~= "Record" or signature.isPointer or name == "basic_string"
		isPlain = isPlain
			and not signature.isConst
			and not signature.isReference
			and (isEasy or isLight or (kind ~= nil and not holdsItems) or (inner ~= nil and isSimple(inner)))
	end
	return isPlain and #record.operators == 0 and not record.isAbstract
end

local function canBeCreated(found: Shape, mustMove: boolean): boolean
	local record: any = found.node
	if found.kind == "atomic" then
		return not mustMove
	elseif found.kind ~= "tagged" and record and record.size and not isSimple(record) then
		local traits = require("@codegen/traits")
		return traits.canBeCreated(record) and (not mustMove or traits.canBeMoved(record))
	end
	for _, part in if found.kind == "array" or found.kind == "tuple" or found.kind == "variant" then found.parts else {} do
		if not canBeCreated(part, mustMove) then
			return false
		end
	end
	return true
end

local ofType: (TypeSignature, boolean?) -> (Shape?, string?)

local function withoutConst(signature: TypeSignature): TypeSignature
	local plain = table.clone(signature.canonical or signature)
	plain.isConst, plain.qualifiedSpelling = false, string.gsub(plain.qualifiedSpelling, "^const ", "")
	return plain
end

-- The key of the option `tag` on the class or on a base of it.
local function tagOf(record: WholeRecordNode): string?
	local key: string? = nil
	classes.eachInHierarchy(record, function(class: WholeRecordNode)
		local option = cpp.attribute(class, "tag")
		key = key or (option and tostring(option.named.key))
	end)
	return key
end

local RULES = { "JsonSerializer", "Serialize", "TypeScriptTypes", "JsonSchema" }

local function isMarked(node: Node): boolean
	for _, rule in RULES do
		if cpp.attribute(node, rule) then
			return true
		end
	end
	return get_entity(node._registryId) ~= nil
end

-- The base itself and the marked classes that derive from it, but for the abstract ones.
local function ofTagged(base: WholeRecordNode, key: string, isWriteOnly: boolean?): (Shape?, string?)
	local tagged, pending: { WholeRecordNode }, isSeen: { [number]: boolean } = make("tagged", nil, base), { base }, {}
	if not classes.hasVirtualMethods(base) then
		return nil, `{base.qualifiedName} has the option tag, but no virtual destructor`
	end
	for _, class in pending do
		if not class.isAbstract and not class.templateDecl and (class == base or isMarked(class)) then
			local part = make("record", nil, class)
			if not isWriteOnly and (not canBeCreated(part, false) or cpp.attribute(class, "write_only")) then
				return nil, `{class.qualifiedName} has no default constructor, or is write_only`
			end
			table.insert(tagged.parts, part)
		end
		for _, id in json.decode(get_derived_classes(class._registryId)) or {} do
			if not isSeen[id] then
				isSeen[id] = true
				table.insert(pending, classes.get(id) :: WholeRecordNode)
			end
		end
	end
	table.sort(tagged.parts, function(left: Shape, right: Shape): boolean
		return (left.node :: Node).qualifiedName < (right.node :: Node).qualifiedName
	end)
	tagged.tag = key
	return tagged, nil
end

local function ofStandardTemplate(signature: TypeSignature, kind: string, isWriteOnly: boolean?): (Shape?, string?)
	local name, arguments = signature.identifier.name, signature.identifier.templateArgs
	if kind == "timePoint" then
		-- Its duration may be a default argument, and then has whole ticks.
		local duration = arguments[2] and ofType(arguments[2])
		return make(kind, if duration then duration.parts else { make("number", nil, nil, "long") }), nil
	elseif kind == "pointer" and #arguments[1].declarators > 0 then
		return nil, "the length of the array is unknown"
	elseif kind == "pointer" and #arguments > 1 and not isWriteOnly then
		return nil, "it has a deleter of its own"
	end
	local count = if kind == "tuple" or kind == "variant" then #arguments elseif kind == "pairs" then 2 else 1
	local parts: { Shape } = {}
	for index = 1, count do
		local part, cause =
			ofType(if kind == "pointer" then withoutConst(arguments[1]) else arguments[index], isWriteOnly)
		local pointee = kind == "pointer" and part and part.kind == "record" and part.node :: WholeRecordNode
		local key = pointee and tagOf(pointee)
		if not part then
			return nil, cause
		elseif string.find(arguments[index].spelling, "%.%.%.$") then
			return nil, "its items are a pack of parameters"
		elseif pointee and key then
			local tagged, problem = ofTagged(pointee, key, isWriteOnly)
			if tagged then
				tagged.template = name
			end
			return tagged, problem
		elseif
			kind ~= "array"
			and kind ~= "tuple"
			and not isWriteOnly
			and not canBeCreated(part, kind ~= "pointer")
		then
			return nil, "its items are abstract, or have no default constructor, or cannot be moved"
		end
		parts[index] = part
	end
	local isObject = kind == "pairs" and parts[1].kind == "string" and not string.find(name, "multi")
	local found = make(if isObject then "object" else kind, parts, nil, name)
	found.extent = if kind == "array" and not signature.isDependent
		then `std::tuple_size<{signature.qualifiedSpelling}>::value`
		else nil
	found.extent = if found.extent and tonumber(arguments[2].value or "") then arguments[2].value else found.extent
	return found, nil
end

local WIDE: { [string]: boolean } = { wchar_t = true, char8_t = true, char16_t = true, char32_t = true }

-- A view has nowhere to put what is read.
local function ofText(signature: TypeSignature, isWriteOnly: boolean?): Shape?
	local name, letter = signature.identifier.name, signature.identifier.templateArgs[1]
	local isString = name == "basic_string" and #signature.identifier.templateArgs == 1
	if not isString and not (name == "basic_string_view" and isWriteOnly) then
		return nil
	elseif letter.identifier.name == "char" then
		return make("string", nil, nil, if isString then nil else name)
	end
	return if WIDE[letter.identifier.name] then make("wideString") else nil
end

local function ofDependent(signature: TypeSignature, isWriteOnly: boolean?): (Shape?, string?)
	local node: (RecordNode & AliasNode)? = classes.get(signature.typeId)
	local isTemplate = node ~= nil and node.templateDecl ~= nil
	if node and node.targetType and not isTemplate then
		return ofType(node.targetType, isWriteOnly)
	elseif not node or node.targetType then
		return make(
			"parameter",
			nil,
			nil,
			if signature.identifier.qualification then nil else signature.identifier.name
		),
			nil
	end
	local found, cause = ofNode(node)
	if found and isTemplate then
		local arguments: { Shape } = {}
		for index, argument in signature.identifier.templateArgs do
			arguments[index] = not argument.value and ofType(argument, isWriteOnly) or make("parameter")
		end
		found.arguments = arguments
	end
	return found, cause
end

local isReported: { [string]: boolean } = {}

local function warnOfAConversionElsewhere(signature: TypeSignature)
	local file = not isReported[signature.qualifiedSpelling] and conversions.elsewhere(signature)
	isReported[signature.qualifiedSpelling] = true
	if file then
		warn(
			`{signature.qualifiedSpelling} has a conversion in {file}, which is not used, as this header does not include it`
		)
	end
end

local function ofElement(signature: TypeSignature, isWriteOnly: boolean?): (Shape?, string?)
	local element, name = withoutConst(signature), signature.identifier.name
	element.qualifiedSpelling =
		string.gsub(string.gsub(element.qualifiedSpelling, "^volatile ", ""), " ?%[[^<>]*%]$", "")
	local isStandard = string.find(element.qualifiedSpelling, "^std::") ~= nil
	local ofSpan: string? = if isWriteOnly and name == "span" then "list" else nil
	local standardKind: string? = if isStandard then STANDARD_KINDS[name] or STANDARD_LEAVES[name] or ofSpan else nil
	local text = isStandard and ofText(signature, isWriteOnly)
	if signature.category == "Builtin" and (name == "bool" or isNumber(name)) then
		return make(if name == "bool" then "boolean" else "number", nil, nil, name), nil
	elseif text or name == "basic_json" then
		return text or make("json"), nil
	end
	local custom, cause = ofConvertedType(element, standardKind ~= nil, isWriteOnly)
	if custom or cause then
		return custom, cause
	elseif standardKind and STANDARD_LEAVES[name] then
		local leaf = make(standardKind)
		leaf.extent = if name == "bitset" and not signature.isDependent
			then `{element.qualifiedSpelling}().size()`
			else nil
		return leaf, nil
	elseif standardKind then
		return ofStandardTemplate(element, standardKind, isWriteOnly)
	elseif signature.isDependent and not isStandard then
		return ofDependent(signature, isWriteOnly)
	end
	warnOfAConversionElsewhere(element)
	local node: Node? = classes.of(signature)
	if not signature.typeId then
		return nil,
			if name == "basic_string_view" or name == "span"
				then "a view cannot be read back"
				else "the rule does not know this type"
	elseif node and cpp.attribute(node, "write_only") and not isWriteOnly then
		return nil, `{node.qualifiedName} is write_only, so whatever holds it must be too`
	end
	return ofNode(node)
end

-- The shape of a type. The second result is why there is none. A value that `isWriteOnly` is never read, and so may be
-- constant or a view.
function ofType(written: TypeSignature, isWriteOnly: boolean?): (Shape?, string?)
	local signature = written.canonical or written
	local layers = signature.declarators
	if
		isWriteOnly
		and #layers == 1
		and signature.isPointer
		and signature.isConst
		and signature.identifier.name == "char"
	then
		return make("cString"), nil
	elseif isWriteOnly and #layers == 1 and signature.isReference and not signature.functionPointer then
		local target = table.clone(signature)
		target.declarators, target.isReference, target.qualifiedSpelling =
			{}, false, string.gsub(signature.qualifiedSpelling, " ?&+$", "")
		return ofType(target, true)
	elseif signature.isPointer or signature.isReference or signature.functionPointer then
		return nil, "JSON cannot hold a raw pointer, a reference or a function"
	elseif signature.isConst and not isWriteOnly then
		return nil, "a constant cannot be read back"
	end
	local element, problem = ofElement(signature, isWriteOnly)
	for _, declarator in layers do
		local isDependent = declarator.arraySize == nil
			and signature.isDependent
			and not string.find(signature.spelling, "%[%]")
		if declarator.kind ~= "Array" or ((declarator.arraySize or 0) == 0 and not isDependent) then
			return nil, "the length of the array is unknown"
		elseif element then
			local array = make("array", { element })
			array.length = declarator.arraySize or 0
			element = array
		end
	end
	return element, problem
end

return { ofType = ofType, ofNode = ofNode, ofConvertedType = ofConvertedType, tagOf = tagOf }
