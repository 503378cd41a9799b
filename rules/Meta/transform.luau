--!strict
-- Specializes codegen::meta::Description. Its parts are templates, so a program pays only for those that it uses.
-- An anchor inside a class makes a friend, which reaches its private fields.

local attributes = require("./attributes")
local callables = require("./callables")
local classes = require("@codegen/classes")
local cpp = require("@codegen/cpp")
local friends = require("@codegen/friends")
local naming = require("@codegen/naming")
local reflection = require("@codegen/reflection")
local refusal = require("@codegen/refusal")

type Subject = RecordNode & EnumNode & TransformInput

local FRIEND, TRAIT = "CodegenMeta", "codegen::meta::Description"

local function call(name: string, rows: { string }): string
	return if #rows == 0 then `{name}()` else `{name}(\n{cpp.indent(cpp.indent(table.concat(rows, ",\n")))})`
end

local function part(selfType: string, name: string, value: string): string
	return cpp.block(`template <class {selfType}> static constexpr auto {name}()`, { `return {value};` })
end

-- No pointer to a member leads to a bit-field, a packed field or a reference, nor into a base that is inherited twice.
local function fieldOf(field: classes.Field, selfType: string, accessors: { string }, friend: friends.Friend?): string
	local node, info = field.node, `::codegen::meta::Info{attributes.infoOf(field.node)}`
	local signature = node.typeSignature.canonical or node.typeSignature
	local isCopied = node.bitWidth ~= nil or node.isPacked
	local isAnonymous = string.find(node.qualifiedName, "::::") or node._namespaces[#node._namespaces] == ""
	local inClass = friends.accessorOf(friend, field)
	if inClass then
		return `::codegen::meta::AccessedField<{selfType}, typename {inClass}>\{{info}\}`
	elseif not (isCopied or signature.isReference or field.isRepeated or isAnonymous) then
		local owner = if string.find(field.path, "::") then "" else `{selfType}::`
		return `::codegen::meta::makeField({info}, &{owner}{field.path})`
	end
	local name = `Access{#accessors + 1}_`
	table.insert(accessors, friends.accessor(name, field))
	return `::codegen::meta::AccessedField<{selfType}, {name}>\{{info}\}`
end

local function fieldsOf(walk: reflection.Walk, selfType: string, accessors: { string }, friend: friends.Friend?): string
	local tuples: { string }, rows: { string }, hasBases = {}, {}, false
	local function endTuple()
		if #rows > 0 then
			table.insert(tuples, call("std::make_tuple", rows))
		end
		rows = {}
	end
	for _, item in walk.items do
		if item.field then
			table.insert(rows, fieldOf(item.field, selfType, accessors, friend))
		else
			endTuple()
			table.insert(
				tuples,
				`::codegen::meta::fieldsOfBase<{selfType}, {item.base}>(){if item.isPack then "..." else ""}`
			)
			hasBases = true
		end
	end
	endTuple()
	return if hasBases then call("std::tuple_cat", tuples) else tuples[1] or "std::make_tuple()"
end

local function partsOfEnum(enum: EnumNode): { string }
	local rows: { string } = {}
	for _, enumerator in enum.enumerators do
		if not cpp.attribute(enumerator, "skip") then
			table.insert(rows, `\{{attributes.infoOf(enumerator)}, Self::{enumerator.name}\},`)
		end
	end
	local array = `std::array<::codegen::meta::Enumerator<Self>, {#rows}>`
	return { part("Self", "enumerators", if #rows == 0 then `{array}\{\}` else `{array}\{{cpp.block("", rows)}\}`) }
end

return refusal.lenient(function(node: Subject): TransformResult
	reflection.requireSubject(node, "Meta")
	local parameters, name, taken = naming.specializationFor(node)
	local friend = friends.of(node, FRIEND)
	local renamed = cpp.attribute(node, "rename")
	local info = `static constexpr ::codegen::meta::Info info{attributes.infoOf(
		node,
		if renamed then nil else naming.qualified(node)
	)};`
	local includes, parts: { string }, spelt: { string }, others = { "codegen_meta.g.hpp", node.file }, {}, {}, ""
	if node.kind == "EnumeratorSpecifier" then
		parts = partsOfEnum(node)
	else
		local record: WholeRecordNode, walk = classes.get(node._registryId), reflection.walk(node, friend ~= nil)
		local context: callables.Context = { selfType = naming.fresh("Self", taken), parameters = taken }
		local fields = part(context.selfType, "fields", fieldsOf(walk, context.selfType, parts, friend))
		local methods: { string }
		methods, spelt = callables.methodsOf(record, context)
		table.insert(
			parts,
			`using Bases_ = {callables.basesOf(record, context)};\nusing Constructors_ = {callables.constructorsOf(
				record,
				context
			)};`
		)
		table.insert(parts, fields)
		table.insert(parts, part(context.selfType, "methods", call("std::make_tuple", methods)))
		table.move(walk.includes, 1, #walk.includes, #includes + 1, includes)
		others = reflection.specializations(node, TRAIT, includes)
	end
	local body = { cpp.join("\n", table.concat(attributes.arrays, "\n"), info, table.concat(parts, "\n")) }
	-- Outside its namespace, a name in that would hide a parameter of the template.
	local source =
		`namespace codegen::meta \{\n{cpp.block(`template <{parameters}>\nstruct Description<{name}>`, body)};\n\}`
	local definition, base = friends.definition(friend, body)
	if definition then
		source = `{definition}\n\ntemplate <{parameters}> struct {TRAIT}<{name}> : {base} \{\};`
	end
	local block = if friend then friends.block(friend) else "// Meta needs no code here."
	return {
		source = naming.withoutMacros(spelt, naming.withoutMacrosOf({ node :: Node }, cpp.join("\n", source, others))),
		includes = includes,
		inline = node._anchor and { { source = block } },
	}
end)
