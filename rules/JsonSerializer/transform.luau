--!strict
-- Declares to_json and from_json at the anchor, and defines them in the type's namespace.
-- A nested type that carries the attribute has its own pair; any other gets private helpers here.

local cpp = require("codegen/cpp")
local nlohmann = require("codegen/nlohmann")
local shape = require("codegen/shape")

local function isMarked(node: Node): boolean
	return struct_has_attribute(node._registryId, "codegen::JsonSerializer") == true
end

local function signatures(to: string, from: string, name: string, attribute: string): (string, string)
	return `void {to}({attribute}nlohmann::json& json, {attribute}const {name}& value)`,
		`void {from}(const nlohmann::json& json, {attribute}{name}& value)`
end

local function prototypes(name: string, specifier: string): string
	local to, from = signatures("to_json", "from_json", name, "")
	return `{specifier}{to};\n{specifier}{from};`
end

local function requireAccess(record: any, isFriend: boolean, remedy: string)
	for _, field in if record.memberVariables and not isFriend then shape.fieldsOf(record) else {} do
		if field.node.access ~= "public" then
			error(`field '{field.node.qualifiedName}' is {field.node.access}; {remedy}, or add [[codegen::skip]]`, 0)
		end
	end
end

-- nlohmann/json finds the functions by argument-dependent lookup, which limits where they can be.
local function declarations(node: Node, anchor: Anchor?): string
	local scope = if anchor then anchor.scope else ""
	local way = cpp.namespacesFrom(scope, node)
	local isInOwnClass = scope == node.qualifiedName or scope == table.concat(node._namespaces, "::")
	if not way and not isInOwnClass then
		error(`nlohmann/json would not look in {scope}; move the anchor beside {node.qualifiedName}`, 0)
	end
	local text = if way
		then cpp.inNamespaces(way, prototypes(cpp.nameIn(node, if #way == 0 then scope else ""), ""))
		else prototypes(node.identifier.name, "friend ")
	return cpp.functionDeclarations(node, anchor, "<nlohmann/json_fwd.hpp>", text)
end

return function(input: string): TransformResult
	local node: Node & TransformInput = json.decode(input)
	local scope = if node._anchor then node._anchor.scope else ""
	shape.requireConvertible(node)
	cpp.requireNameable(node, scope)
	requireAccess(node, scope == node.qualifiedName, "put the anchor inside the class")

	-- Several generated files may share a translation unit, so the helpers' namespace is the entity's own.
	local helperNamespace = `codegen_json_{node._registryId}`
	local helperNumbers: { [number]: number } = {}
	local function callee(other: Node, direction: string): string
		local number = helperNumbers[other._registryId]
		return if number then `{helperNamespace}::{direction}_{other.identifier.name}_{number}` else `{direction}_json`
	end
	local function definitions(other: Node, prefix: string, name: string): (string, string)
		local function own(direction: string): string
			return (string.gsub(callee(other, direction), ".*::", ""))
		end
		local any: any = other
		local isEmpty = #(any.enumerators or shape.fieldsOf(any)) == 0
		local to, from = signatures(own("to"), own("from"), name, if isEmpty then "[[maybe_unused]] " else "")
		local writes, reads = nlohmann.bodies(other, callee)
		local bodies = `{cpp.block(prefix .. to, writes)}\n\n{cpp.block(prefix .. from, reads)}`
		return `{prefix}{to};\n{prefix}{from};`, bodies
	end

	local sections: { string }, includes = {}, { node.file }
	local unmarked: { Node } = {}
	for _, other in shape.reachedFrom({ node }, isMarked) do
		table.insert(includes, other.file)
		if not isMarked(other) then
			requireAccess(other, false, `give {other.qualifiedName} the attribute and an anchor inside the class`)
			table.insert(unmarked, other)
			helperNumbers[other._registryId] = #unmarked
		elseif pcall(cpp.requireNameable, other, "") then
			table.insert(sections, cpp.inNamespaces(cpp.namespacesOf(other), prototypes(cpp.globalName(other), "")))
		end
	end
	if #unmarked > 0 then
		local declared: { string }, defined: { string } = {}, {}
		for index, other in unmarked do
			declared[index], defined[index] = definitions(other, "template <class T> ", "T")
		end
		local helpers = `{table.concat(declared, "\n")}\n\n{table.concat(defined, "\n\n")}`
		table.insert(sections, cpp.inNamespaces({ { name = helperNamespace, isInline = false } }, helpers))
	end
	local _, own = definitions(node, "", cpp.globalName(node))
	table.insert(sections, cpp.inNamespaces(cpp.namespacesOf(node), own))

	local inline = { { source = declarations(node, node._anchor) } }
	return { source = table.concat(sections, "\n\n"), inline = inline, includes = includes }
end
