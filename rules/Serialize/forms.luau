--!strict
-- Writes the form of a record or an enum: a struct with `write` and `read`, which never names the type.
-- `codegen_serialize_forms.g.hpp` has the forms of all other types, and shows an example.

local access = require("./access")
local classes = require("@codegen/classes")
local cpp = require("@codegen/cpp")
local naming = require("@codegen/naming")
local refusal = require("@codegen/refusal")
local shape = require("@codegen/shape")

type Field = shape.Field

-- The headers that the code needs besides that of the entity.
local includes: { string } = {}

local forms = { includes = includes }

function forms.nameOf(node: Node): string
	return `Of_{naming.identifierOf(node)}`
end

local NAMES: { [string]: string } = {
	boolean = "Boolean",
	number = "Number",
	byte = "Byte",
	duration = "Duration",
	timePoint = "TimePoint",
	string = "Text",
	wideString = "WideText",
	cString = "CText",
	bits = "Bits",
	path = "Path",
	nothing = "Nothing",
	parameter = "Any",
}

local TEMPLATES: { [string]: string } = {
	optional = "Optional",
	pointer = "Pointer",
	atomic = "Atomic",
	list = "List",
	array = "Array",
	tuple = "Tuple",
	variant = "Variant",
	pairs = "Pairs",
}

local function formOf(found: shape.Shape, field: VariableNode): string
	local parts: { string }, kind = {}, found.kind
	for index, part in found.parts do
		parts[index] = formOf(part, field)
	end
	local pointee = kind == "pointer" and found.parts[1].kind == "record" and found.parts[1].node :: WholeRecordNode
	if pointee and not pointee.isFinal and classes.hasVirtualMethods(pointee) then
		local sliced =
			`field '{field.qualifiedName}' may point to a class derived from {pointee.qualifiedName}, which is sliced`
		warn(`{sliced}; the option tag on that class keeps it whole`)
	end
	if kind == "custom" or kind == "json" then
		local subject = `field '{field.qualifiedName}' of type '{field.typeSignature.spelling}'`
		local message =
			`cannot convert {subject}: only nlohmann/json knows its form; give it [[codegen::with(Converter)]]`
		refusal.raiseAll({ { node = field :: Node, message = message } })
	elseif kind == "record" or kind == "enum" then
		table.insert(includes, (found.node :: Node).file)
		return forms.nameOf(found.node :: Node)
	elseif kind == "tagged" then
		for index, part in found.parts do
			naming.requireNameable(part.node :: Node, "")
			parts[index] = `Class<{naming.fromGlobalScope(naming.typeName(part.node :: Node))}, {parts[index]}>`
		end
	elseif kind == "object" then
		return `Map<{parts[2]}>`
	end
	return NAMES[kind] or `{TEMPLATES[kind] or "Tagged"}<{table.concat(parts, ", ")}>`
end

local function needsEscapes(key: string): boolean
	return string.find(key, '[%c"\\]') ~= nil
end

-- No reference binds to a bit-field or to a packed one, so those are copied.
local function isCopied(field: Field): boolean
	return not field.converter and (field.node.bitWidth ~= nil or field.node.isPacked)
end

-- A statement that prepares what is written, if one is needed, and the expression for that.
local function written(field: Field, index: number): (string?, string)
	local place, converter, name = access.placeOf(field).get, field.converter, `saved{index}`
	if converter then
		table.insert(includes, converter.file)
		local saved = `{converter.name}::save({place})`
		return if converter.isExact
			then `const auto& {name} = {saved};`
			else `const {naming.fromGlobalScope(converter.saved)} {name}({saved});`,
			name
	elseif isCopied(field) and field.shape.length then
		return `std::remove_cv_t<decltype({place})> {name};\nstd::memcpy({name}, {place}, sizeof {name});`, name
	end
	return if isCopied(field) then `const auto {name} = {place};` else nil, if isCopied(field) then name else place
end

-- Statements that read the field, and end with `fail` after a fault. Without `fail` they make it empty.
local function reading(field: Field, fail: string?): string
	local place, converter, form = access.placeOf(field), field.converter, formOf(field.shape, field.node)
	local width = not converter and field.shape.kind == "number" and field.node.bitWidth
	local function into(target: string): string?
		return fail and `if (!get<{if width then `BitField<{width}>` else form}>(in, {target})) {fail}`
	end
	if converter then
		return cpp.join(
			"\n",
			`{naming.fromGlobalScope(converter.saved)} saved\{\};`,
			into("saved"),
			place.set(`{converter.name}::load(std::move(saved))`)
		)
	elseif not fail then
		return `{place.get}.{if shape.isNullable(field.shape) then "reset" else "clear"}();`
	elseif isCopied(field) and field.shape.length then
		return cpp.join(
			"\n",
			`decltype({place.get}) copy\{\};`,
			into("copy"),
			`std::memcpy({place.get}, copy, sizeof copy);`
		)
	end
	return if isCopied(field)
		then cpp.join("\n", `auto copy = {place.get};`, into("copy"), place.set("copy"))
		else into(place.get) :: string
end

local function method(signature: string, lines: { string }): string
	return cpp.block(`template <class Stream, class Value> CODEGEN_APART static bool {signature}`, lines)
end

local function writer(fields: { Field }, tag: string?, name: string): string
	local prepared: { string }, counts: { string }, lines: { string }, always = {}, {}, {}, 0
	for index, field in fields do
		local preparation, value = written(field, index)
		local key = cpp.stringLiteral(field.key)
		local put = `if (!put<{formOf(field.shape, field.node)}>(out.{if needsEscapes(field.key)
			then "anyKey"
			else "key"}({key}), {value})) return out.inKey({key});`
		prepared[index] = preparation or ""
		if field.omitsEmpty then
			table.insert(counts, `({shape.isFilled(field.shape, value)} ? 1u : 0u)`)
			put = cpp.block(`if ({shape.isFilled(field.shape, value)})`, { put })
		end
		always += if field.omitsEmpty then 0 else 1
		table.insert(lines, put)
	end
	local count = cpp.join(" + ", `{always}u`, table.concat(counts, " + "), tag and "(isTagged ? 1u : 0u)")
	local body = cpp.join(
		"\n",
		cpp.join("\n", table.unpack(prepared)),
		`if (!out.beginObject({count})) return false;`,
		tag and "if (isTagged) out.anyKey(tag).text(name);",
		table.concat(lines, "\n"),
		"return out.endObject();"
	)
	local names = tag
		and `static constexpr std::string_view tag = {cpp.stringLiteral(tag)}, name = {cpp.stringLiteral(name)};`
	local signature = `write(Stream& out, const Value&{if #fields > 0 then " value" else ""}{if tag
		then ", bool isTagged = false"
		else ""})`
	return cpp.join("\n", names, method(signature, { body }))
end

local function reader(fields: { Field }, tag: string?, isClosed: boolean): string
	local keys: { string }, aliases: { string }, cases: { string }, emptied: { string } = {}, {}, {}, {}
	local function keyOf(text: string, index: number, kind: string): string
		return `\{{cpp.stringLiteral(text)}, {index}, Key::{kind}{if needsEscapes(text) then ", true" else ""}\},`
	end
	for index, field in fields do
		keys[index] = keyOf(field.key, index - 1, if field.mayBeAbsent then "Optional" else "Required")
		for _, alias in field.aliases do
			table.insert(aliases, keyOf(alias, index - 1, "Alias"))
		end
		local statements = reading(field, "return fields.failed();")
		cases[index] = if string.find(statements, "\n")
			then cpp.block(`case {index - 1}:`, { statements, "break;" })
			else `case {index - 1}: {statements} break;`
		if field.omitsEmpty then
			-- What is left out for being empty must come back empty, whatever the field's default.
			table.insert(emptied, cpp.block(`if (!fields.has({index - 1}))`, { reading(field, nil) }))
		end
	end
	table.move(aliases, 1, #aliases, #keys + 1, keys)
	if tag then
		table.insert(keys, keyOf(tag, 0, "Ignored"))
	end
	local listed = if #keys == 0 then "nullptr, 0" else `keys, {#keys}`
	local finish = if #emptied == 0
		then "default: return fields.finish();"
		else cpp.join("\n", "default:", cpp.indent(table.concat(emptied, "\n")), "  return fields.finish();")
	table.insert(cases, finish)
	return method(`read(Stream& in, Value&{if #fields > 0 then " value" else ""})`, {
		cpp.join(
			"\n",
			#keys > 0 and `{cpp.block("static constexpr Key keys[] =", keys)};`,
			`bool isSeen[{math.max(#fields, 1)}] = \{\};`,
			`Fields<Stream> fields(in, {listed}, isSeen, {isClosed});`,
			cpp.block("for (;;)", { cpp.block("switch (fields.next())", cases) })
		),
	})
end

local function ofRecord(record: RecordNode): string
	local fields, isReadable = shape.fieldsOf(record), not shape.has(record, "write_only")
	local base = shape.convertedBases(record)[1]
	if base then
		refusal.raise(
			`cannot convert the base '{base.typeSignature.spelling}' of {record.qualifiedName}: only nlohmann/json knows its form`
		)
	elseif shape.has(record, "transparent") then
		local preparation, value = written(fields[1], 1)
		local write = method(
			"write(Stream& out, const Value& value)",
			{ cpp.join("\n", preparation, `return put<{formOf(fields[1].shape, fields[1].node)}>(out, {value});`) }
		)
		return cpp.join(
			"\n\n",
			write,
			isReadable
				and method("read(Stream& in, Value& value)", { reading(fields[1], "return false;"), "return true;" })
		)
	end
	local tag = shape.tagOf(classes.get(record._registryId) or record)
	return cpp.join(
		"\n\n",
		writer(fields, tag, shape.nameOf(record)),
		isReadable and reader(fields, tag, shape.has(record, "deny_unknown"))
	)
end

local function ofEnum(enum: EnumNode): string
	local lines: { string }, others: { string } = {}, {}
	for _, name in shape.namesOf(enum) do
		table.insert(
			if name.isWritten then lines else others,
			`\{{cpp.stringLiteral(name.text)}, bitsOf(Value::{name.enumerator.name})\},`
		)
	end
	local count = #lines
	table.move(others, 1, #others, count + 1, lines)
	local body = if count == 0
		then { "return {nullptr, 0, 0};" }
		else { `{cpp.block("static constexpr Name all[] =", lines)};`, `return \{all, {#lines}, {count}\};` }
	return cpp.block("template <class Value> static Names names()", body)
end

function forms.define(node: Node): string
	local name, isEnum = forms.nameOf(node), node.kind == "EnumeratorSpecifier"
	local head = if isEnum
		then `struct {name} : {if shape.isFlags(node) then "Flags" else "Enum"}<{name}>`
		else `struct {name}`
	return `{cpp.block(head, { if isEnum then ofEnum(node :: EnumNode) else ofRecord(node :: RecordNode) })};`
end

return forms
