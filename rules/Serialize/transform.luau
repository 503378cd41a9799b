--!strict
-- Defines the forms of an entity and of the types that it uses. Each has an include guard, as other headers may have it too.

local access = require("./access")
local cpp = require("@codegen/cpp")
local forms = require("./forms")
local naming = require("@codegen/naming")
local refusal = require("@codegen/refusal")
local shape = require("@codegen/shape")

type Subject = RecordNode & TransformInput

local NAMESPACES = { { name = "codegen", isInline = false }, { name = "serialize", isInline = false } }

local function guarded(name: string, text: string): string
	return `#ifndef CODEGEN_HAS_{name}\n#define CODEGEN_HAS_{name}\n{text}\n#endif`
end

-- Tells `writeJson` and the others which form a type has.
local function registration(node: Node): string?
	if not pcall(naming.requireNameable, naming.withoutParameters(node), "") then
		return nil
	end
	local parameters, name = naming.specializationFor(node)
	return `template <{parameters}> struct FormOf<{name}> \{ using Form_ = {forms.nameOf(node)}; \};`
end

local function definition(node: Node, isEntity: boolean): string
	local form = naming.withoutMacrosOf({ node }, forms.define(node))
	-- An instantiation may have been used with the form of its template already.
	local isRegistered = isEntity or not ((node :: RecordNode).templateId or (node :: RecordNode).templateDecl)
	local registered = isRegistered and registration(node)
	local hasOwnGuard = registered and ((node :: RecordNode).templateId or (node :: RecordNode).templateDecl)
	if registered and hasOwnGuard then
		return `{guarded(forms.nameOf(node), form)}\n{guarded(`FormOf_{naming.identifierOf(node)}`, registered)}`
	end
	return guarded(forms.nameOf(node), cpp.join("\n", form, registered))
end

return refusal.lenient(function(node: Subject): TransformResult
	refusal.requireCpp(node, 17, "Serialize")
	shape.requireConvertible(node)
	cpp.requireExported(node)
	local anchor = node._anchor
	local isFriend = anchor ~= nil and anchor.scope == node.qualifiedName
	if not isFriend then
		naming.requireNameable(naming.withoutParameters(node), "")
	end
	local declarations: { string }, definitions: { string } = {}, {}
	for index, other in { node :: Node, table.unpack(shape.reachedFrom({ node })) } do
		local peer: Peer? = json.decode(get_entity(other._registryId))
		local isBeside = index > 1
			and peer
			and peer.registryId == other._registryId
			and not peer.isLinked
			and peer.outputPath == node._outputPath
		-- It is written in any case, since a fault in it is one of the entity too.
		local text = definition(other, index == 1)
		declarations[index] = `struct {forms.nameOf(other)};`
		if not isBeside then
			table.insert(definitions, text)
		end
	end
	local sections: { string } = {}
	for index, class in access.used do
		sections[index] = guarded(access.friendName(class), access.friendOf(class))
	end
	table.insert(
		sections,
		cpp.inNamespaces(NAMESPACES, `{table.concat(declarations, "\n")}\n\n{table.concat(definitions, "\n\n")}`)
	)
	local block = if isFriend then access.block(node, anchor :: Anchor) else "// Serialize needs no code here."
	return {
		source = table.concat(sections, "\n\n"),
		includes = { "codegen_serialize.g.hpp", node.file, table.unpack(forms.includes) },
		inline = anchor and { { source = block } },
	}
end)
