--!strict
-- Gives a record or an enum to_json and from_json, in a place where nlohmann/json finds them by their arguments.

local cpp = require("codegen/cpp")
local helpersOf = require("./helpers")
local jsonchecks = require("codegen/jsonchecks")
local naming = require("codegen/naming")
local placement = require("codegen/placement")
local refusal = require("codegen/refusal")
local shape = require("codegen/shape")

type Subject = Node & TransformInput
type Bodies = (targetType: string) -> ({ string }, { string })

local WHOLE = { header = "<nlohmann/json.hpp>", type = "nlohmann::json" }
local FORWARD = { header = "<nlohmann/json_fwd.hpp>", type = "nlohmann::json*", alsoFrom = { WHOLE.header } }

-- Each function is a declaration, or with `bodies` a definition.
local function functions(node: Subject, prefix: string, name: string, bodies: Bodies?): string
	local texts: { string } = {}
	local function add(signature: string, body: { string }?)
		table.insert(texts, if body then cpp.block(prefix .. signature, body) else `{prefix}{signature};`)
	end
	local reads: { string }? = nil
	for _, targetType in
		if node.params.orderedJson then { "nlohmann::json", "nlohmann::ordered_json" } else { "nlohmann::json" }
	do
		local writes: { string }? = nil
		if bodies then
			writes, reads = bodies(targetType)
		end
		add(`void to_json({targetType}& target, const {name}& value)`, writes)
	end
	add(`void from_json(const nlohmann::json& source, {name}& value)`, reads)
	return table.concat(texts, if bodies then "\n\n" else "\n")
end

local function struct(name: string, members: { string }): string?
	return if #members > 0 then cpp.block(`struct {name}`, { table.concat(members, "\n\n") }) .. ";" else nil
end

local function source(node: Subject, helpers: any): string
	local sections: { string } = {}
	for _, other in helpers.foreign do
		if pcall(cpp.requireNameable, other, "") then
			local prototypes = functions(node, placement.export(node), naming.typeName(other))
			table.insert(sections, cpp.inNamespaces(cpp.namespacesOf(other), prototypes))
		end
	end
	local own = cpp.inNamespaces(cpp.namespacesOf(node), functions(node, "", naming.typeName(node), helpers.bodies))
	local helperStruct = struct(helpers.name, helpers.members)
	return cpp.join(
		"\n\n",
		table.concat(sections, "\n\n"),
		helperStruct and `namespace \{\n\n{helperStruct}\n\n\} // namespace`,
		own
	)
end

return refusal.lenient(function(node: Subject): TransformResult
	refusal.requireCpp(node, 11, "JsonSerializer")
	local scope, isInline = placement.scopeOf(node), placement.isInline(node)
	shape.requireConvertible(node)
	naming.requireNameable(node, scope)
	local way = cpp.namespacesFrom(scope, node)
	if not way and scope ~= node.qualifiedName and scope ~= table.concat(node._namespaces, "::") then
		refusal.raise(`nlohmann/json would not look in {scope}; move the anchor beside {node.qualifiedName}`)
	end
	local helpers = helpersOf(node, scope == node.qualifiedName, isInline)

	local name =
		naming.typeName(node, if not way then table.concat(node._namespaces, "::") elseif #way == 0 then scope else nil)
	local specifier = if not way then "friend " elseif isInline then "inline " else ""
	local header = functions(node, placement.export(node) .. specifier, name, isInline and helpers.bodies or nil)
	if isInline then
		local members = jsonchecks.members(table.concat(helpers.members) .. header)
		table.move(helpers.members, 1, #helpers.members, #members + 1, members)
		header = cpp.join("\n\n", struct(helpers.name, members), header)
	end
	local code: any = {
		header = cpp.inNamespaces(way or {}, header),
		needs = { if isInline then WHOLE else FORWARD },
		source = if isInline then nil else source(node, helpers),
	}
	code.includes = helpers.includes
	return placement.deliver(node, code)
end)
