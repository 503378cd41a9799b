--!strict
-- Specializes codegen::Reflection. An anchor inside a class makes a friend, which reaches its private fields.

local cpp = require("@codegen/cpp")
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

local function visitOf(item: reflection.Item, selfType: string): string
	local field = item.field
	if not field then
		local call = `::codegen::forEachField(static_cast<::codegen::ConstLike<{item.base}, {selfType}>&>(self), visit)`
		return if item.isPack then `static_cast<void>(self), static_cast<void>(visit), ({call}, ...);` else `{call};`
	end
	local name, place = `std::string_view({cpp.stringLiteral(shape.nameOf(field.node))})`, `self.{field.path}`
	if not field.node.bitWidth and not field.node.isPacked then
		return `visit({name}, {place});`
	end
	-- No reference binds to it, so the visitor gets a copy.
	local lines = {
		`::codegen::ConstLike<decltype({place}), {selfType}> copy = {place};`,
		`visit({name}, copy);`,
		cpp.block("if constexpr (!std::is_const_v<decltype(copy)>)", { `{place} = copy;` }),
	}
	return `\{\n{cpp.indent(table.concat(lines, "\n"))}\n\}`
end

local function ofRecord(record: RecordNode & TransformInput): TransformResult
	local parameters, name, taken = naming.specializationFor(record)
	local selfType, visitType = naming.fresh("Self", taken), naming.fresh("Visit", taken)
	local isFriend = record._anchor ~= nil and record._anchor.scope == record.qualifiedName
	local walk, lines: { string } = reflection.walk(record, isFriend), {}
	for index, item in walk.items do
		lines[index] = visitOf(item, selfType)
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
	local function specialization(of: string, members: { string }): string
		return cpp.block(`template <{parameters}>\nstruct {of}`, members) .. ";"
	end
	if not isFriend then
		return {
			source = cpp.join(
				"\n",
				specialization(`codegen::Reflection<{name}>`, { nameMember(record), visitor }),
				others
			),
			includes = includes,
		}
	end
	local namespaces = cpp.namespacesOf(record)
	local fullName = cpp.join("::", cpp.scopeName(namespaces), FRIEND)
	local friend = cpp.inNamespaces(
		namespaces,
		`template <class> struct {FRIEND};\n{specialization(`{FRIEND}<{name}>`, { visitor })}`
	)
	local own = specialization(`codegen::Reflection<{name}> : ::{fullName}<{name}>`, { nameMember(record) })
	return {
		source = cpp.join("\n", `{friend}\n\n{own}`, others),
		includes = includes,
		inline = { { source = `template <class> friend struct {FRIEND};` } },
	}
end

return refusal.lenient(function(node: RecordNode & EnumNode & TransformInput): TransformResult
	reflection.requireSubject(node, "Reflect")
	local result = if node.kind == "EnumeratorSpecifier" then ofEnum(node) else ofRecord(node)
	result.source = naming.withoutMacrosOf({ node :: Node }, result.source)
	return result
end)
