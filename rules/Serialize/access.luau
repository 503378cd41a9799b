--!strict
-- Reaches fields that are not public. An anchor inside a class makes a friend of one struct, which has a function for each.

local classes = require("@codegen/classes")
local cpp = require("@codegen/cpp")
local friends = require("@codegen/friends")
local naming = require("@codegen/naming")
local refusal = require("@codegen/refusal")
local shape = require("@codegen/shape")

-- `get` is an expression for the field. `set` makes the statement that assigns to it.
export type Place = { get: string, set: (value: string) -> string }

-- A module's class has a struct of this name in place of the friend. `@codegen/friends` says why.
local MEMBER = "CodegenSerialize"

-- The classes whose friends the code has used so far.
local used: { RecordNode } = {}

local access = { used = used }

function access.friendName(class: Node): string
	return `CodegenFields_{naming.identifierOf(class)}`
end

-- The class, or the template of an instantiation, if it has an anchor inside.
local function befriending(record: RecordNode): RecordNode?
	local class: RecordNode = classes.get(record.templateId) or record
	local peer: Peer? = json.decode(get_entity(class._registryId))
	return if peer and peer.anchor and peer.anchor.scope == class.qualifiedName then class else nil
end

local function isUnbindable(variable: VariableNode): boolean
	return variable.bitWidth ~= nil or variable.isPacked
end

local function accessorOf(path: string): string
	return `field_{(string.gsub(path, "[^%w_]+", "_"))}`
end

local function throughFriend(class: RecordNode, object: string, path: string, variable: VariableNode): Place
	local isListed = false
	for _, other in used do
		isListed = isListed or other._registryId == class._registryId
	end
	if not isListed and class.moduleName == "" then
		table.insert(used, class)
	end
	local friend = if class.moduleName == ""
		then `::{cpp.join("::", cpp.scopeName(cpp.namespacesOf(class)), access.friendName(class))}`
		else `std::remove_cvref_t<decltype({object})>::{MEMBER}`
	local accessor = `{friend}::{accessorOf(path)}`
	local function set(value: string): string
		return if isUnbindable(variable) then `{accessor}({object}, {value});` else `{accessor}({object}) = {value};`
	end
	return { get = `{accessor}({object})`, set = set }
end

local function stepFrom(object: string, step: shape.Step): Place
	local member, variable, owner = step.member, step.member.node, shape.ownerOf(step)
	local base = member.bases[#member.bases]
	local signature = base and (base.typeSignature.canonical or base.typeSignature)
	local isOwn, declaring =
		member.access ~= "none" and befriending(step.record),
		signature and not signature.isDependent and befriending(owner)
	if member.access == "public" then
		local function set(value: string): string
			return `{object}.{member.path} = {value};`
		end
		return { get = `{object}.{member.path}`, set = set }
	elseif signature and declaring then
		return throughFriend(
			declaring,
			`asBase<{naming.fromGlobalScope(signature.qualifiedSpelling)}>({object})`,
			variable.identifier.name,
			variable
		)
	elseif isOwn then
		return throughFriend(isOwn, object, member.path, variable)
	end
	local remedy = `give {owner.qualifiedName} an anchor inside the class, or add [[codegen::skip]]`
	refusal.raiseAll({
		{ node = variable :: Node, message = `field '{variable.qualifiedName}' is {variable.access}; {remedy}` },
	})
	error("unreachable")
end

function access.placeOf(field: shape.Field): Place
	local place = stepFrom("value", field.steps[1])
	for index = 2, #field.steps do
		place = stepFrom(place.get, field.steps[index])
	end
	return place
end

local function accessorsOf(class: RecordNode): { string }
	local lines: { string } = {}
	for _, member in classes.fieldsOf(class, function() end) do
		local name, field = accessorOf(member.path), `value.{member.path}`
		if
			member.access == "public"
			or member.access == "none"
			or member.node.identifier.name == ""
			or shape.has(member.node, "skip")
		then
			continue
		elseif isUnbindable(member.node) then
			table.insert(lines, `template <class Value> static auto {name}(const Value& value) \{ return {field}; \}`)
			table.insert(
				lines,
				`template <class Value, class Given> static void {name}(Value& value, const Given& given) \{ {field} = given; \}`
			)
		else
			table.insert(lines, `template <class Value> static auto& {name}(Value& value) \{ return {field}; \}`)
		end
	end
	return lines
end

-- The definition of the class's friend.
function access.friendOf(class: RecordNode): string
	local struct = cpp.block(`struct {access.friendName(class)}`, accessorsOf(class))
	return cpp.inNamespaces(cpp.namespacesOf(class), `{struct};`)
end

-- The block for an anchor inside the class.
function access.block(class: RecordNode, anchor: Anchor): string
	return if class.moduleName == ""
		then `friend struct {access.friendName(class)};`
		else friends.memberStruct(anchor, MEMBER, accessorsOf(class))
end

return access
