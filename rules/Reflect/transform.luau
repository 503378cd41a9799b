--!strict
-- Specializes codegen::Reflection. An anchor inside a class makes a friend, which reaches its private fields.

local cpp = require("@codegen/cpp")
local fieldVisits = require("./fields")
local naming = require("@codegen/naming")
local refusal = require("@codegen/refusal")
local shape = require("@codegen/shape")

local FRIEND = "CodegenFields"
local SUPPORT = "codegen_reflect.g.hpp"

local function nameMember(node: Node): string
	return `static constexpr std::string_view name = {cpp.stringLiteral(naming.qualified(node))};`
end

local function ofEnum(enum: EnumNode): TransformResult
	cpp.requireNameable(enum, "")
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

local function ofRecord(record: RecordNode & TransformInput): TransformResult
	local plain = table.clone(record)
	plain.templateDecl = nil
	naming.requireNameable(plain, "")
	local name, parameters, taken = naming.typeName(record), "", {}
	if record.templateDecl then
		local arguments
		parameters, arguments, taken = naming.templateParameters(record.templateDecl)
		name = if #record.templateArgs > 0 then name else `{cpp.globalName(record)}<{arguments}>`
	end
	local selfType, visitType = naming.fresh("Self", taken), naming.fresh("Visit", taken)
	local isFriend = record._anchor ~= nil and record._anchor.scope == record.qualifiedName
	local lines, includes = fieldVisits(record, selfType, isFriend)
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
			source = specialization(`codegen::Reflection<{name}>`, { nameMember(record), visitor }),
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
		source = `{friend}\n\n{own}`,
		includes = includes,
		inline = { { source = `template <class> friend struct {FRIEND};` } },
	}
end

return refusal.lenient(function(node: any): TransformResult
	refusal.requireCpp(node, 17, "Reflect")
	if not node.memberVariables and not node.enumerators then
		refusal.raise(`{node.qualifiedName} is no struct, class or enum`)
	elseif node.isForwardDeclaration then
		refusal.raise(`no input header defines {node.qualifiedName}`)
	elseif node.kind == "Union" then
		refusal.raise(`cannot reflect {node.qualifiedName}: a union does not say which member is in use`)
	end
	return if node.enumerators then ofEnum(node) else ofRecord(node)
end)
