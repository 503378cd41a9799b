--!strict
-- Finds the conversions for nlohmann/json that a project has written itself.

local classes = require("@codegen/classes")
local cpp = require("@codegen/cpp")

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

-- A function of that name that lookup by argument would find.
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

local serializers: { any }? = nil

-- The from_json of a specialization of nlohmann::adl_serializer, or the specialization if it has none.
function conversions.specialized(signature: TypeSignature, isKnown: boolean): any
	local all: { any } = serializers or json.decode(find_symbols("nlohmann::adl_serializer"))
	serializers = all
	for _, symbol in all do
		local found = classes.get(tonumber(symbol)) or {}
		local arguments: { TypeSignature } = found.templateArgs or {}
		local argument: TypeSignature? = arguments[1]
		-- One for every std::optional<T> would need conversions for T that only this rule has.
		if argument and not (isKnown and found.templateDecl) and covers(argument, signature) then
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

return conversions
