--!strict
-- A struct of static functions, which convert the entity and the types inside it that have no functions of their own.

local cpp = require("codegen/cpp")
local naming = require("codegen/naming")
local nlohmann = require("codegen/nlohmann")
local refusal = require("codegen/refusal")
local shape = require("codegen/shape")

export type Helpers = {
	name: string,
	members: { string },
	-- The types that are converted by their own to_json and from_json.
	foreign: { Node },
	includes: { string },
	-- The statements of the entity's own functions, for a type of JSON to write to.
	bodies: (targetType: string) -> ({ string }, { string }),
}

local function firstHiddenField(node: any): VariableNode?
	for _, field in if node.memberVariables then shape.fieldsOf(node) else {} do
		if field.access ~= "public" then
			return field.node
		end
	end
	return nil
end

local function requireAccess(node: Node, remedy: string)
	local field = firstHiddenField(node)
	if field then
		refusal.raise(`field '{field.qualifiedName}' is {field.access}; {remedy}, or add [[codegen::skip]]`)
	end
end

-- A block cannot declare the functions of another type, so it calls them only where it must.
local function hasOwnFunctions(node: any, isInline: boolean): boolean
	local hasAttribute = cpp.attribute(node, "JsonSerializer") ~= nil and not node.templateId
	if hasAttribute and not isInline then
		return true
	end
	local peer: Peer? = json.decode(get_entity(node._registryId))
	local isFriend = peer ~= nil and peer.anchor ~= nil and peer.anchor.scope == node.qualifiedName
	return (hasAttribute or isFriend) and firstHiddenField(node) ~= nil
end

local function addIncludes(found: any, includes: { string })
	for _, node: any in { found.node or {}, found.conversion or {} } do
		if node.file then
			table.insert(includes, node.file :: string)
		end
	end
	for _, part in found.parts do
		addIncludes(part, includes)
	end
end

return function(node: Node & TransformInput, isFriend: boolean, isInline: boolean): Helpers
	if not isFriend then
		requireAccess(node, "put the anchor inside the class")
	end
	local structName = `{naming.pascalCase(naming.qualified(node))}Json`
	local helped: { any }, foreign: { Node }, includes: { string } = {}, {}, {}
	local function isForeign(other: Node): boolean
		return hasOwnFunctions(other, isInline)
	end
	for _, other in shape.reachedFrom({ node }, isForeign) do
		if isForeign(other) then
			table.insert(foreign, other)
		else
			requireAccess(other, `give {other.qualifiedName} the attribute and an anchor inside the class`)
			table.insert(helped, other)
		end
	end
	-- Only the entity's own functions are its friends.
	local isHelped = firstHiddenField(node) == nil
	if isHelped then
		table.insert(helped, node)
	end

	local suffixes: { [number]: string }, taken: { [string]: boolean } = {}, {}
	for _, other in helped do
		local short = naming.pascalCase(other.identifier.name)
		local suffix = naming.fresh(if taken[short] then naming.pascalCase(naming.qualified(other)) else short, taken)
		suffixes[other._registryId], taken[suffix] = suffix, true
	end
	local function bodies(of: Node, targetType: string, scope: string): ({ string }, { string })
		local function callee(other: Node, direction: string): string
			local suffix = suffixes[other._registryId]
			return if suffix
				then `{scope}{if direction == "to" then "write" else "read"}{suffix}`
				else `{direction}_json`
		end
		for _, field in if (of :: any).memberVariables then shape.fieldsOf(of :: any) else {} do
			addIncludes(field.shape, includes)
		end
		return nlohmann.bodies(of, callee, {
			target = "target",
			targetType = targetType,
			source = "source",
			checks = if isInline then scope else "CodegenJson::",
			hasMakeUnique = node._language.standard >= 14,
		})
	end

	local members: { string } = {}
	for _, other in helped do
		local isNameable = pcall(naming.requireNameable, other, "") and not other.templateId
		local name, parameter =
			if isNameable then naming.typeName(other) else "Value", if isNameable then nil else "class Value"
		local writes, reads = bodies(other, "Json", "")
		local suffix = suffixes[other._registryId]
		local writer =
			`template <{cpp.join(", ", "class Json", parameter)}>\nstatic void write{suffix}(Json& target, const {name}& value)`
		local reader = `static void read{suffix}(const nlohmann::json& source, {name}& value)`
		table.insert(members, cpp.block(writer, writes))
		table.insert(members, cpp.block(cpp.join("\n", parameter and `template <{parameter}>`, reader), reads))
	end
	return {
		name = structName,
		members = members,
		foreign = foreign,
		includes = includes,
		bodies = function(targetType: string): ({ string }, { string })
			local suffix = suffixes[node._registryId]
			if not suffix then
				return bodies(node, targetType, `{structName}::`)
			end
			return { `{structName}::write{suffix}(target, value);` }, { `{structName}::read{suffix}(source, value);` }
		end,
	}
end
