--!strict
-- Writes the statements that convert a record or enum to and from nlohmann::json.
-- They work on `value` and a JSON value, and never name the type, which may be private.

local classes = require("@codegen/classes")
local cpp = require("@codegen/cpp")
local jsonvalues = require("@codegen/jsonvalues")
local shape = require("@codegen/shape")

export type Callee = jsonvalues.Callee
export type Style = jsonvalues.Style

type Job = jsonvalues.Job

local nlohmann = {}

local PLAIN: Style = { target = "json", targetType = "nlohmann::json", source = "json", hasMakeUnique = true }

local at, as, failure, scoped, typeOf =
	jsonvalues.at, jsonvalues.as, jsonvalues.failure, jsonvalues.scoped, jsonvalues.typeOf

local function writeField(field: shape.Field, target: string, job: Job, mayOmit: boolean): string
	local converter = field.converter
	local value = if converter then "saved" else `value.{field.path}`
	local statements = jsonvalues.write(field.shape, target, value, 1, job)
	if field.omitsEmpty and mayOmit then
		statements = cpp.block(`if ({shape.isFilled(field.shape, value)})`, { statements })
	end
	if not converter then
		return statements
	end
	local saved = `{converter.name}::save(value.{field.path})`
	return scoped(
		if converter.isExact then `const auto& saved = {saved};` else `const {converter.saved} saved({saved});`,
		statements
	)
end

-- Without a source, the field becomes empty.
local function readField(field: shape.Field, source: string?, job: Job): string
	local converter, node = field.converter, field.node
	local value = if converter then "saved" else `value.{field.path}`
	local isPacked = not converter and (node.isPacked or node.bitWidth ~= nil)
	job.field = if converter then nil else node
	local statements = if source
		then jsonvalues.read(field.shape, source, value, 1, job, isPacked)
		elseif converter then ""
		else `{value}.{if shape.isNullable(field.shape) then "reset" else "clear"}();`
	if not converter then
		return statements
	end
	return cpp.join(
		"\n",
		`{converter.saved} saved\{\};`,
		statements,
		`value.{field.path} = {converter.name}::load(std::move(saved));`
	)
end

local function readMember(field: shape.Field, job: Job): string
	local source, key = job.style.source, cpp.stringLiteral(field.key)
	local tests: { string } = {}
	for index, name in { field.key, table.unpack(field.aliases) } do
		tests[index] = `{source}.contains({cpp.stringLiteral(name)}) ? {cpp.stringLiteral(name)}`
	end
	local chosen = if #tests > 1 then "key" else key
	local statements = at(job, chosen, readField(field, `{source}.at({chosen})`, job))
	if field.mayBeAbsent then
		-- What is left out for being empty must come back empty, whatever the field's default.
		local otherwise = if field.omitsEmpty then ` else {scoped(readField(field, nil, job))}` else ""
		statements = cpp.block(`if ({source}.contains({chosen}))`, { statements }) .. otherwise
	end
	return if #tests > 1
		then scoped(`const char* const key = {table.concat(tests, " : ")} : {key};`, statements)
		else statements
end

-- A C++ condition: whether `entry` has one of the record's keys.
local function isKnown(record: RecordNode): string
	local tests: { string }, tag = {}, shape.tagOf(classes.get(record._registryId) or record)
	for _, field in shape.fieldsOf(record) do
		for _, key in { field.key, table.unpack(field.aliases) } do
			table.insert(tests, `entry.first == {cpp.stringLiteral(key)}`)
		end
	end
	return cpp.join(
		" || ",
		table.concat(tests, " || "),
		tag and `entry.first == {cpp.stringLiteral(tag)}`,
		#tests == 0 and "false"
	)
end

-- The first base on the way to a field that is converted by its own functions.
function nlohmann.delegateOf(field: shape.Field, style: { isDelegated: ((RecordNode) -> boolean)? }): BaseClass?
	for _, base in field.steps[1].member.bases do
		if style.isDelegated and style.isDelegated(classes.of(base.typeSignature)) then
			return base
		end
	end
	return nil
end

local function addBase(writes: { string }, reads: { string }, base: BaseClass, isGenerated: boolean, job: Job)
	local style, signature = job.style, base.typeSignature.canonical or base.typeSignature
	local name, node: RecordNode? =
		`{if signature.isDependent then "" else "::"}{signature.qualifiedSpelling}`, classes.of(signature)
	local part = if isGenerated then style.targetType else "nlohmann::json"
	table.insert(writes, `{style.target}.update({style.targetType}({part}(static_cast<const {name}&>(value))));`)
	if node and isGenerated and shape.has(node, "deny_unknown") then
		local copy = cpp.block(
			`for (const auto& entry : {as(job, style.source, "object")})`,
			{ `if ({isKnown(node)}) part[entry.first] = entry.second;` }
		)
		table.insert(
			reads,
			scoped("auto part = nlohmann::json::object();", copy, `part.get_to(static_cast<{name}&>(value));`)
		)
	else
		table.insert(reads, `{style.source}.get_to(static_cast<{name}&>(value));`)
	end
end

local function recordBodies(record: RecordNode, job: Job): ({ string }, { string })
	local style, fields, isReadable = job.style, shape.fieldsOf(record), not shape.has(record, "write_only")
	if shape.has(record, "transparent") and fields[1].access ~= "none" then
		job.field = fields[1].node
		return { writeField(fields[1], style.target, job, false) }, {
			if isReadable then readField(fields[1], style.source, job) else "",
		}
	end
	local writes = { `{style.target} = {style.targetType}::object();` }
	local reads = { `static_cast<void>({as(job, style.source, "object")});` }
	if shape.has(record, "deny_unknown") then
		local refuse =
			cpp.block(`if (!({isKnown(record)}))`, { at(job, "entry.first", failure(job, '"expected no such key"')) })
		reads[1] = cpp.block(`for (const auto& entry : {as(job, style.source, "object")})`, { refuse })
	end
	for _, base in shape.convertedBases(record) do
		addBase(writes, reads, base, false, job)
	end
	local isAdded: { [BaseClass]: boolean } = {}
	for _, field in fields do
		local delegate = nlohmann.delegateOf(field, { isDelegated = style.isDelegated })
		if delegate and not isAdded[delegate] then
			isAdded[delegate] = true
			addBase(writes, reads, delegate, true, job)
		elseif not delegate and field.access == "none" then
			error(
				`cannot convert field '{field.node.qualifiedName}': {record.qualifiedName} has no public access to it`,
				0
			)
		elseif not delegate then
			job.field = field.node
			table.insert(writes, writeField(field, `{style.target}[{cpp.stringLiteral(field.key)}]`, job, true))
			table.insert(reads, if isReadable then readMember(field, job) else "")
		end
	end
	if #writes == 1 then
		table.insert(writes, "static_cast<void>(value);")
		table.insert(reads, "static_cast<void>(value);")
	end
	return writes, reads
end

local function enumBodies(enum: EnumNode, job: Job): ({ string }, { string })
	local function refusal(what: string, detail: string): string
		return failure(job, `{cpp.stringLiteral(`{enum.qualifiedName} has no {what} `)} + {detail}`)
	end
	local isFlags, alias, target, source =
		shape.isFlags(enum), `using Enum = {typeOf("value")};`, job.style.target, job.style.source
	local writes: { string }, tests: { string }, listed: { string } = {}, {}, {}
	for _, found in shape.namesOf(enum) do
		local name, own = cpp.stringLiteral(found.text), `Enum::{found.enumerator.name}`
		local isSet = `(all & bits({own})) == bits({own}) && (left & bits({own})) != 0`
		if found.isWritten then
			table.insert(listed, found.text)
			table.insert(
				writes,
				if isFlags
					then cpp.block(`if ({isSet})`, { `{target}.push_back({name});`, `left &= ~bits({own});` })
					else cpp.block(`if (value == {own})`, { `{target} = {name};`, "return;" })
			)
		end
		local take = if isFlags then `all |= static_cast<unsigned long long>({own});` else `value = {own};`
		table.insert(tests, cpp.block(`if (name == {name})`, { take }))
	end
	local expected = if #listed > 12 then `a name of {enum.qualifiedName}` else `one of: {table.concat(listed, ", ")}`
	table.insert(tests, scoped(failure(job, `{cpp.stringLiteral(`expected {expected}; not `)} + name`)))
	local function parse(from: string): string
		return `const auto& name = {as(job, from, "string")};\n{table.concat(tests, " else ")}`
	end
	if isFlags then
		local bits = "const auto bits = [](Enum flags) { return static_cast<unsigned long long>(flags); };"
		local finish = cpp.block("if (left != 0)", { refusal("name for the bits", "std::to_string(left)") })
		local each = `for (std::size_t index = 0; index < {as(job, source, "array")}.size(); ++index)`
		return {
			alias,
			bits,
			"const auto all = bits(value);",
			"auto left = all;",
			`{target} = {job.style.targetType}::array();`,
			table.concat(writes, "\n"),
			finish,
		}, {
			alias,
			"unsigned long long all = 0;",
			cpp.block(each, { at(job, "index", parse(`{source}.at(index)`)) }),
			"value = static_cast<Enum>(all);",
		}
	end
	local isEmpty = #enum.enumerators == 0
	table.insert(writes, 1, if isEmpty then `static_cast<void>({target});` else alias)
	table.insert(writes, refusal("name for", "std::to_string(static_cast<long long>(value))"))
	return writes, { if isEmpty then "static_cast<void>(value);" else alias, parse(source) }
end

-- The statements of the function that writes `node`, and those of the one that reads it, which `write_only` makes useless.
function nlohmann.bodies(node: Node, callee: Callee, style: Style?): ({ string }, { string })
	local job: Job = { style = style or PLAIN, callee = callee }
	if node.kind == "EnumeratorSpecifier" then
		return enumBodies(node :: EnumNode, job)
	end
	return recordBodies(node :: RecordNode, job)
end

return nlohmann
