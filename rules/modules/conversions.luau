--!strict
-- Finds the conversions for nlohmann/json that a project has written itself. Names settle the plain cases, and the
-- compiler is asked about templates and partial specializations.

local classes = require("@codegen/classes")
local cpp = require("@codegen/cpp")

-- `node` declares it, if that is known. One that `isByValue` gives its result in place of filling a parameter.
export type Conversion = { node: Node?, canRead: boolean, isByValue: boolean }

local conversions = {}

local function withoutQualifiers(signature: TypeSignature): string
	return (string.gsub(string.gsub(signature.qualifiedSpelling, "^const ", ""), " ?&$", ""))
end

-- `written` may depend on template parameters, and then stands for every instantiation.
local function covers(written: TypeSignature, signature: TypeSignature): boolean
	local general = written.canonical or written
	if general.isDependent then
		return #general.identifier.templateArgs > 0 and general.identifier.name == signature.identifier.name
	elseif general.typeId and not general.instanceId then
		return general.typeId == signature.typeId and not general.isPointer
	end
	return withoutQualifiers(general) == withoutQualifiers(signature)
end

-- The function called `name` that lookup by argument would find for the type.
function conversions.handWritten(signature: TypeSignature, name: string): Node?
	local scope = string.gsub(string.gsub(withoutQualifiers(signature), "%b<>", ""), "^%a+ ", "")
	repeat
		scope = string.match(scope, "^(.*)::") or ""
		for _, symbol in json.decode(find_symbols(cpp.join("::", scope, name))) do
			local found = classes.get(tonumber(symbol)) or {}
			local parameters: { Parameter } = found.parameters or {}
			local taken: Parameter? = parameters[2]
			if taken and covers(taken.typeSignature, signature) then
				return found
			end
		end
	until not cpp.isClass(scope)
	return nil
end

local knownSerializers: { WholeRecordNode }? = nil

local function serializers(): { WholeRecordNode }
	local all: { WholeRecordNode } = knownSerializers or {}
	for _, symbol in
		if knownSerializers then {} else json.decode(find_symbols("nlohmann::adl_serializer")) :: { string }
	do
		local found: WholeRecordNode? = classes.get(tonumber(symbol))
		if found and found.templateArgs and found.templateArgs[1] then
			table.insert(all, found)
		end
	end
	knownSerializers = all
	return all
end

-- The from_json of a specialization of nlohmann::adl_serializer, or the specialization if it has none.
function conversions.specialized(signature: TypeSignature, isKnown: boolean): Node?
	for _, found in serializers() do
		-- One for every std::optional<T> would need conversions for T that only this rule has.
		if not (isKnown and found.templateDecl) and covers(found.templateArgs[1], signature) then
			for _, method in found.staticMemberFunctions do
				if method.identifier.name == "from_json" then
					return method
				end
			end
			return found
		end
	end
	return nil
end

local function isValid(expression: string): boolean
	return evaluate(`sizeof(decltype({expression})*)`) ~= nil
end

local JSON = "*static_cast<nlohmann::json*>(nullptr)"
-- No generated function takes this type, so only a template does.
local OTHER_JSON = "*static_cast<nlohmann::basic_json<std::map, std::vector, std::string, bool, long long, "
	.. "unsigned long long, float>*>(nullptr)"

local function hasATemplate(name: string): boolean
	for _, symbol in json.decode(find_namesakes(name)) :: { string } do
		local found: FunctionNode? = classes.get(tonumber(symbol))
		if found and found.templateDecl then
			return true
		end
	end
	return false
end

local function askTheCompiler(signature: TypeSignature): Conversion?
	local hasTemplates, hasPartials = hasATemplate("to_json"), false
	for _, found in serializers() do
		hasPartials = hasPartials or found.templateDecl ~= nil
	end
	-- Asking takes a parse, which a header that has never heard of the library is spared.
	if not (hasTemplates or hasPartials or includes_header("<nlohmann/json.hpp>") or not signature.typeId) then
		return nil
	end
	local name = withoutQualifiers(signature)
	local value, serializer = `*static_cast<{name}*>(nullptr)`, `nlohmann::adl_serializer<{name}>`
	-- All are asked at once, so that one parse answers them.
	local isAnyJson, isPlainJson = isValid(`to_json({OTHER_JSON}, {value})`), isValid(`to_json({JSON}, {value})`)
	local isWritten = isValid(`{serializer}::to_json({JSON}, {value})`)
	-- The library's own adl_serializer takes any type, and a specialization only its own.
	local isGeneral = isValid(`{serializer}::to_json({JSON}, *static_cast<nlohmann::json::object_t*>(nullptr))`)
	local isByValue, isFilled =
		isValid(`{serializer}::from_json({JSON})`), isValid(`{serializer}::from_json({JSON}, {value})`)
	local isFound = isValid(`from_json({JSON}, {value})`)
	if isWritten and not isGeneral then
		return { canRead = isByValue or isFilled, isByValue = not isFilled }
	end
	local isTemplate = isAnyJson or (isPlainJson and (hasTemplates or not signature.typeId))
	return if isTemplate then { canRead = isFound, isByValue = false } else nil
end

local function byName(signature: TypeSignature, isStandard: boolean): Conversion?
	local found = conversions.specialized(signature, isStandard)
	if not found and not isStandard and conversions.handWritten(signature, "to_json") then
		found = conversions.handWritten(signature, "from_json")
		if not found then
			return { canRead = false, isByValue = false }
		end
	end
	local parameters: { Parameter }? = found and (found :: FunctionNode).parameters
	return if found
		then { node = found, canRead = parameters ~= nil, isByValue = parameters ~= nil and #parameters == 1 }
		else nil
end

local function isGenerated(node: Node): boolean
	local peer: Peer? = json.decode(get_entity(node._registryId))
	return cpp.attribute(node, "JsonSerializer") ~= nil or (peer ~= nil and peer.isMarked)
end

local known: { [string]: Conversion | false } = {}

local function find(signature: TypeSignature, isStandard: boolean): Conversion?
	local named = byName(signature, isStandard)
	if named or isStandard or signature.isDependent then
		return named
	end
	local node: RecordNode? = classes.of(signature)
	local bases: { BaseClass } = node and node.baseClasses or {}
	for _, base in bases do
		local inherited = base.access == "public"
			and conversions.of(base.typeSignature.canonical or base.typeSignature, false)
		-- An adl_serializer is not inherited. A class that adds fields keeps them, beside the keys of its base.
		local isInherited = inherited
			and not (inherited.node and string.find(inherited.node.qualifiedName, "adl_serializer"))
		if inherited and isInherited then
			return if node and #node.memberVariables == 0 and #bases == 1 then inherited else nil
		end
	end
	-- A marker asks for functions of the type's own, which win over any template.
	return if node and isGenerated(node) then nil else askTheCompiler(signature)
end

-- The hand-written conversion of the type, if it has one. `isStandard` says that the rules know the type, as one from
-- `std`.
function conversions.of(signature: TypeSignature, isStandard: boolean): Conversion?
	local key = withoutQualifiers(signature)
	if known[key] == nil then
		known[key] = false :: false
		known[key] = find(signature, isStandard) or false :: false
	end
	return known[key] or nil
end

local knownSketches: { Sketch }? = nil

-- The input with a conversion for the type, if no marked header includes that input.
function conversions.elsewhere(signature: TypeSignature): string?
	local all: { Sketch } = knownSketches or {}
	for _, name in if knownSketches then {} else { "to_json", "adl_serializer" } do
		local found: { Sketch } = json.decode(find_in_other_inputs(name)) or {}
		table.move(found, 1, #found, #all + 1, all)
	end
	knownSketches = all
	for _, sketch in all do
		local taken: TypeSignature? = sketch.parameterTypes[2] or sketch.templateArgs[1]
		if taken and taken.identifier and covers(taken, signature) then
			return sketch.file
		end
	end
	return nil
end

return conversions
