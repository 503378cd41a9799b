--!strict
-- The types of a mocked method: how the mock spells them, and whether GoogleMock can take them.

local classes = require("codegen/classes")
local naming = require("codegen/naming")

local types = {}

-- For each base that is still a template, by its id: what its parameters are in the mocked class.
function types.argumentsByBase(record: WholeRecordNode): { [number]: { [string]: string } }
	local byBase: { [number]: { [string]: string } } = { [record._registryId] = {} }
	classes.eachInHierarchy(record, function(class: WholeRecordNode)
		for _, base in class.baseClasses do
			local template: RecordNode? = classes.of(base.typeSignature)
			if template and not byBase[template._registryId] then
				local arguments: { [string]: string } = {}
				local given = base.typeSignature.identifier.templateArgs
				for index, parameter in if template.templateDecl then template.templateDecl.parameters else {} do
					local texts: { string } = {}
					for position = index, if parameter.isVariadic then #given else math.min(index, #given) do
						local own = given[position]
						local text = types.substituted(own.value or own.qualifiedSpelling, byBase[class._registryId])
						-- `const T &` with `int *` for T is not `const int * &`.
						local isCompound = not own.value
							and (#own.declarators > 0 or own.isConst or own.functionPointer)
						table.insert(texts, if isCompound then `typename std::enable_if<true, {text}>::type` else text)
					end
					local default = parameter.defaultValue and types.substituted(parameter.defaultValue, arguments)
					arguments[parameter.name] = if #texts > 0 then table.concat(texts, ", ") else default or ""
				end
				byBase[template._registryId] = arguments
			end
		end
	end)
	return byBase
end

-- A name after `::` is no parameter, and is matched with its colons so that it stays.
function types.substituted(text: string, arguments: { [string]: string }): string
	return (string.gsub(text, ":?:?[%a_][%w_]*", arguments))
end

function types.spell(signature: TypeSignature, arguments: { [string]: string }): string
	local text = naming.globalType(signature)
	return if next(arguments) then types.substituted(text, arguments) else text
end

-- These hold no object of their argument, so they work while it is incomplete.
local INDIRECT = { shared_ptr = true, weak_ptr = true, ["function"] = true }

-- Why a mock cannot have this type in a signature. It adds the headers that complete the type to `includes`.
local function flawIn(written: TypeSignature, mustBeWhole: boolean, includes: { string }): string?
	local signature = written.canonical or written
	local node = classes.get(signature.typeId)
	if string.find(signature.qualifiedSpelling, "(unnamed)", 1, true) or (node and node.access == "private") then
		return `it cannot name the type '{written.spelling}'`
	end
	local isWhole = mustBeWhole and not signature.isPointer
	if node and node.memberVariables and isWhole and not signature.isReference then
		local header = if node.isForwardDeclaration then get_definition_header(node.qualifiedName) else node.file
		if not header then
			return `no input header defines {node.qualifiedName}`
		end
		table.insert(includes, header)
	end
	local name = signature.identifier.name
	-- GoogleMock prints the items of a container, but only the address in a pointer.
	local needsItems = isWhole and not INDIRECT[name] and not (name == "unique_ptr" and signature.isReference)
	for _, argument in signature.identifier.templateArgs do
		local flaw = not argument.value and flawIn(argument, needsItems, includes)
		if flaw then
			return flaw
		end
	end
	return nil
end

function types.flawOf(method: FunctionNode, includes: { string }): string?
	local flaw = method.returnSignature and flawIn(method.returnSignature, true, includes)
	for _, parameter in method.parameters do
		flaw = flaw or flawIn(parameter.typeSignature, true, includes)
	end
	return flaw
end

return types
