--!strict
-- The form that a C++ type has in JSON.

local classes = require("@codegen/classes")
local conversions = require("@codegen/conversions")

-- `kind` is boolean, number, byte, duration, timePoint, string, path, json, nothing, optional, pointer, list, array,
-- tuple, variant, object, pairs, enum or record; or custom, for a type that has a conversion already.
-- `template` is the name of a standard template or of a number type, and `length` that of a built-in array.
export type Shape =
	{ kind: string, parts: { Shape }, node: Node?, template: string?, length: number?, conversion: Node? }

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
	array = "array",
	pair = "tuple",
	tuple = "tuple",
	map = "pairs",
	unordered_map = "pairs",
	variant = "variant",
	duration = "duration",
	time_point = "timePoint",
}

local STANDARD_LEAVES: { [string]: string } = { byte = "byte", path = "path", monostate = "nothing" }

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

-- Nothing, without a cause, if the type has no conversion yet.
local function ofConvertedType(signature: TypeSignature, isKnown: boolean): (Shape?, string?)
	local conversion = conversions.specialized(signature, isKnown)
	if not conversion and not isKnown and conversions.handWritten(signature, "to_json") then
		conversion = conversions.handWritten(signature, "from_json") or {}
	end
	if not conversion then
		return nil, nil
	elseif not conversion.parameters then
		return nil, "it has a hand-written to_json, but no from_json"
	end
	local custom = make("custom", nil, if signature.instanceId then nil else classes.get(signature.typeId))
	custom.conversion = conversion
	return custom, nil
end

local function ofNode(node: any): (Shape?, string?)
	if not node or node.isForwardDeclaration then
		return nil, "no input header defines it"
	elseif node.kind == "Union" then
		return nil, "a union does not say which member is in use"
	elseif node.isAnonymous then
		return nil, "it has no name"
	elseif node.templateDecl then
		return nil, "it is a template"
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
		local holdsItems = kind == "array" or kind == "tuple" or kind == "variant" or kind == "optional"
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
	if record and record.memberVariables and not isSimple(record) then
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

local ofType: (TypeSignature) -> (Shape?, string?)

local function ofStandardTemplate(signature: TypeSignature, kind: string): (Shape?, string?)
	local name, arguments = signature.identifier.name, signature.identifier.templateArgs
	if kind == "timePoint" then
		-- Its duration may be a default argument, and then has whole ticks.
		local duration = arguments[2] and ofType(arguments[2])
		return make(kind, if duration then duration.parts else { make("number", nil, nil, "long") }), nil
	end
	local count = if kind == "tuple" or kind == "variant" then #arguments elseif kind == "pairs" then 2 else 1
	local parts: { Shape } = {}
	for index = 1, count do
		local part, cause = ofType(arguments[index])
		if not part then
			return nil, cause
		elseif kind ~= "array" and kind ~= "tuple" and not canBeCreated(part, kind ~= "pointer") then
			return nil, "its items are abstract, or have no default constructor, or cannot be moved"
		end
		parts[index] = part
	end
	if kind == "pointer" and #arguments[1].declarators > 0 then
		return nil, "the length of the array is unknown"
	elseif kind == "pointer" and #arguments > 1 then
		return nil, "it has a deleter of its own"
	end
	return make(if kind == "pairs" and parts[1].kind == "string" then "object" else kind, parts, nil, name), nil
end

local function ofElement(signature: TypeSignature): (Shape?, string?)
	local name, scoped = signature.identifier.name, string.gsub(signature.qualifiedSpelling, "^volatile ", "")
	local isStandard = string.find(scoped, "^std::") ~= nil
	local standardKind = if isStandard then STANDARD_KINDS[name] or STANDARD_LEAVES[name] else nil
	if signature.category == "Builtin" and (name == "bool" or isNumber(name)) then
		return make(if name == "bool" then "boolean" else "number", nil, nil, name), nil
	elseif string.find(scoped, "^std::basic_string<char>") then
		return make("string"), nil
	elseif name == "basic_json" then
		return make("json"), nil
	end
	local element = table.clone(signature)
	element.qualifiedSpelling = string.gsub(scoped, "%[[%d%[%]]*%]$", "")
	local custom, cause = ofConvertedType(element, standardKind ~= nil)
	if custom or cause then
		return custom, cause
	elseif standardKind then
		if STANDARD_LEAVES[name] then
			return make(standardKind), nil
		end
		return ofStandardTemplate(signature, standardKind)
	elseif signature.typeId then
		return ofNode(classes.of(signature))
	end
	return nil, "the rule does not know this type"
end

-- The second result is why there is no shape.
function ofType(written: TypeSignature): (Shape?, string?)
	local signature = written.canonical or written
	if signature.isPointer or signature.isReference or signature.functionPointer then
		return nil, "JSON cannot hold a raw pointer, a reference or a function"
	elseif signature.isConst then
		return nil, "a constant cannot be read back"
	end
	local element, problem = ofElement(signature)
	for _, declarator in signature.declarators do
		if (declarator.arraySize or 0) == 0 then
			return nil, "the length of the array is unknown"
		elseif element then
			local array = make("array", { element })
			array.length = declarator.arraySize
			element = array
		end
	end
	return element, problem
end

return { ofType = ofType, ofNode = ofNode, ofConvertedType = ofConvertedType }
