--!strict
-- Specializes codegen::Reflection. An anchor inside a class makes a friend, which reaches its private fields.

local cpp = require("@codegen/cpp")
local friends = require("@codegen/friends")
local naming = require("@codegen/naming")
local reflection = require("@codegen/reflection")
local refusal = require("@codegen/refusal")
local shape = require("@codegen/shape")

local FRIEND = "CodegenFields"
local SUPPORT = "codegen_reflect.g.hpp"

local function nameMember(node: Node): string
	return `static constexpr std::string_view name = {cpp.stringLiteral(naming.qualified(node))};`
end

local function ofEnum(enum: EnumNode): TransformResult
	local name, rows = naming.typeName(enum), {}
	for index, enumerator in enum.enumerators do
		rows[index] = `\{{cpp.globalName(enum)}::{enumerator.name}, {cpp.stringLiteral(shape.nameOf(enumerator))}\},`
	end
	local array = `static constexpr std::array<std::pair<{name}, std::string_view>, {#rows}> enumerators`
	local members = {
		nameMember(enum),
		if #rows == 0 then `{array}\{\};` else `{array}\{\{\n{cpp.indent(table.concat(rows, "\n"))}\n\}\};`,
	}
	return {
		source = cpp.block(`template <>\nstruct codegen::Reflection<{name}>`, members) .. ";",
		includes = { SUPPORT, enum.file },
	}
end

local function visitOf(item: reflection.Item, selfType: string, friend: friends.Friend?): string
	local field = item.field
	if not field then
		local call = `::codegen::forEachField(static_cast<::codegen::ConstLike<{item.base}, {selfType}>&>(self), visit)`
		return if item.isPack then `static_cast<void>(self), static_cast<void>(visit), ({call}, ...);` else `{call};`
	end
	local name, accessor =
		`std::string_view({cpp.stringLiteral(shape.nameOf(field.node))})`, friends.accessorOf(friend, field)
	local place = if accessor then `{accessor}::get(self)` else `self.{field.path}`
	if not field.node.bitWidth and not field.node.isPacked then
		return `visit({name}, {place});`
	end
	-- No reference binds to it, so the visitor gets a copy.
	local lines = {
		`::codegen::ConstLike<decltype({place}), {selfType}> copy = {place};`,
		`visit({name}, copy);`,
		cpp.block(
			"if constexpr (!std::is_const_v<decltype(copy)>)",
			{ if accessor then `{accessor}::set(self, copy);` else `{place} = copy;` }
		),
	}
	return `\{\n{cpp.indent(table.concat(lines, "\n"))}\n\}`
end

local function ofRecord(record: RecordNode & TransformInput): TransformResult
	local parameters, name, taken = naming.specializationFor(record)
	local selfType, visitType = naming.fresh("Self", taken), naming.fresh("Visit", taken)
	local friend = friends.of(record, FRIEND)
	local walk, lines: { string } = reflection.walk(record, friend ~= nil), {}
	for index, item in walk.items do
		lines[index] = visitOf(item, selfType, friend)
	end
	local includes = walk.includes
	local others = reflection.specializations(record, "codegen::Reflection", includes)
	table.insert(includes, 1, record.file)
	table.insert(includes, SUPPORT)

	local signature = if #lines == 0 then `{selfType}&, {visitType}&` else `{selfType}& self, {visitType}& visit`
	local visitor = cpp.block(
		`template <class {selfType}, class {visitType}>\nstatic constexpr void visitFields({signature})`,
		lines
	)
	local definition, friendName = friends.definition(friend, { visitor })
	local own = cpp.block(
		`template <{parameters}>\nstruct codegen::Reflection<{name}>{if friendName then ` : {friendName}` else ""}`,
		if friendName then { nameMember(record) } else { nameMember(record), visitor }
	)
	return {
		source = cpp.join("\n", cpp.join("\n\n", definition, `{own};`), others),
		includes = includes,
		inline = friend and { { source = friends.block(friend) } },
	}
end

return refusal.lenient(function(node: RecordNode & EnumNode & TransformInput): TransformResult
	reflection.requireSubject(node, "Reflect")
	local result = if node.kind == "EnumeratorSpecifier" then ofEnum(node) else ofRecord(node)
	result.source = naming.withoutMacrosOf({ node :: Node }, result.source)
	return result
end)
