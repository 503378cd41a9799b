--!strict
-- Writes the statements that convert a record or enum to and from nlohmann::json.
-- They work on `value` and a JSON value, and never name the type, which may be private.

local classes = require("@codegen/classes")
local cpp = require("@codegen/cpp")
local shape = require("@codegen/shape")

-- Gives the function that converts a nested record or enum; `direction` is "to" or "from".
export type Callee = (node: Node, direction: string) -> string

-- The names of the JSON value that is written, of its type, and of the one that is read. `checks` is what stands
-- before the functions of `codegen/jsonchecks`; without it, numbers and lengths are not checked.
export type Style = { target: string, targetType: string, source: string, checks: string?, hasMakeUnique: boolean }

type Job = Style & { callee: Callee, key: string, field: VariableNode? }

local nlohmann = {}

local PLAIN: Style = { target = "json", targetType = "nlohmann::json", source = "json", hasMakeUnique = true }
local MEMBERS = "get_ref<const nlohmann::json::object_t&>()"

local function joined(...: string): string
	return table.concat({ ... }, "\n")
end

local function scoped(...: string): string
	return `\{\n{cpp.indent(joined(...))}\n\}`
end

local function typeOf(value: string): string
	return `typename std::decay<decltype({value})>::type`
end

local function failure(job: Job, message: string): string
	return if job.checks then `{job.checks}fail({message});` else `throw std::invalid_argument({message});`
end

local function counting(length: number | string, depth: number): string
	return `for (std::size_t index{depth} = 0; index{depth} < {length}; ++index{depth})`
end

local function write(found: any, target: string, value: string, depth: number, job: Job): string
	local kind: string, item, slot = found.kind, `item{depth}`, `slot{depth}`
	local function part(index: number, partTarget: string, partValue: string): string
		return write(found.parts[index], partTarget, partValue, depth + 1, job)
	end
	local function each(container: string, ...: string): string
		local loop = if found.length
			then counting(found.length :: number, depth)
			else `for (const auto& {item} : {value})`
		return joined(`{target} = {job.targetType}::{container}();`, cpp.block(loop, { ... }))
	end
	local newSlot = `auto& {slot} = {target}.emplace_back();`
	local pointee = kind == "pointer" and found.parts[1].kind == "record" and found.parts[1].node
	if pointee and job.field and not pointee.isFinal and classes.hasVirtualMethods(pointee) then
		warn(
			`field '{job.field.qualifiedName}' may point to a class derived from {pointee.qualifiedName}, which is sliced`
		)
	end

	if kind == "record" or kind == "enum" then
		return `{job.callee(found.node, "to")}({target}, {value});`
	elseif kind == "optional" or kind == "pointer" then
		return joined(`{target} = nullptr;`, cpp.block(`if ({value})`, { part(1, target, `(*{value})`) }))
	elseif kind == "list" or kind == "array" then
		return each("array", newSlot, part(1, slot, if found.length then `{value}[index{depth}]` else item))
	elseif kind == "object" then
		return each("object", part(2, `{target}[{item}.first]`, `{item}.second`))
	elseif kind == "pairs" then
		return each("array", newSlot, part(1, `{slot}[0]`, `{item}.first`), part(2, `{slot}[1]`, `{item}.second`))
	elseif kind == "tuple" or kind == "variant" then
		local lines = {
			if kind == "tuple" then `{target} = {job.targetType}::array();` else `{target}["index"] = {value}.index();`,
		}
		for index in found.parts do
			local own = part(
				index,
				`{target}[{if kind == "tuple" then index - 1 else '"value"'}]`,
				`std::get<{index - 1}>({value})`
			)
			table.insert(
				lines,
				if kind == "tuple" then own else cpp.block(`if ({value}.index() == {index - 1})`, { own })
			)
		end
		return table.concat(lines, "\n")
	end
	local leaves: { [string]: string } = {
		-- The items of a std::vector<bool> are no bools.
		boolean = `static_cast<bool>({value})`,
		byte = `static_cast<unsigned>({value})`,
		duration = `{value}.count()`,
		timePoint = `{value}.time_since_epoch().count()`,
		path = `{value}.generic_string()`,
		nothing = "nullptr",
		-- A hand-written conversion may be for nlohmann::json alone.
		custom = `nlohmann::json({value})`,
	}
	return `{target} = {leaves[kind] or value};`
end

local function number(found: any, source: string, of: string, job: Job, width: number?): string
	if not job.checks then
		return `{source}.get<typename std::decay<{of}>::type>()`
	end
	local check = if string.find(found.template, "float") or string.find(found.template, "double")
		then "real"
		else "integer"
	return `{job.checks}{check}<{of}>({source}, {job.key}{if width then `, {width}` else ""})`
end

local function readLeaf(found: any, source: string, value: string, job: Job, width: number?): string
	local kind: string = found.kind
	if kind == "number" then
		return `{value} = {number(found, source, `decltype({value})`, job, width)};`
	elseif kind == "byte" then
		return `{value} = static_cast<std::byte>({number({ template = "char" }, source, "unsigned char", job)});`
	elseif kind == "duration" or kind == "timePoint" then
		local ticks = number(found.parts[1], source, `{typeOf(value)}::rep`, job)
		return `{value} = {typeOf(value)}({if kind == "duration" then ticks else `{typeOf(value)}::duration({ticks})`});`
	elseif kind == "custom" and #found.conversion.parameters == 1 then
		return `{value} = {source}.get<{typeOf(value)}>();`
	end
	local leaves: { [string]: string } = {
		boolean = `{value} = {source}.get<bool>();`,
		json = `{value} = {source};`,
		path = `{value} = {source}.get<std::string>();`,
		nothing = `static_cast<void>({value});`,
	}
	return leaves[kind] or `{source}.get_to({value});`
end

local function read(found: any, source: string, value: string, depth: number, job: Job, isPacked: boolean?): string
	local kind: string, item, key, element = found.kind, `item{depth}`, `key{depth}`, `element{depth}`
	local function part(index: number, partSource: string, partValue: string): string
		return read(found.parts[index], partSource, partValue, depth + 1, job, found.length and isPacked)
	end
	local function items(of: string, length: (number | string)?): string
		if not job.checks then
			return `{of}.get_ref<const nlohmann::json::array_t&>()`
		end
		return `{job.checks}items({of}, {job.key}{if length then `, {length}` else ""})`
	end
	local function requireLength(of: string, length: number | string): string
		return if job.checks then `{items(of, length)};` else `static_cast<void>({items(of)});`
	end
	local function each(range: string, ...: string): string
		return joined(`{value}.clear();`, cpp.block(`for (const auto& {element} : {range})`, { ... }))
	end

	if isPacked and not found.length and kind ~= "number" and kind ~= "boolean" then
		-- No reference binds to a bit-field or to a packed one.
		local copy = `copy{depth}`
		return scoped(`auto {copy} = {value};`, read(found, source, copy, depth + 1, job), `{value} = {copy};`)
	elseif kind == "record" or kind == "enum" then
		return `{job.callee(found.node, "from")}({source}, {value});`
	elseif kind == "optional" or kind == "pointer" then
		local pointee = `{typeOf(value)}::element_type`
		local create = if kind == "optional"
			then `{value}.emplace({typeOf(value)}::value_type());`
			elseif found.template == "shared_ptr" then `{value} = std::make_shared<{pointee}>();`
			elseif job.hasMakeUnique then `{value} = std::make_unique<{pointee}>();`
			else `{value}.reset(new {pointee}());`
		return joined(
			`{value}.reset();`,
			cpp.block(`if (!{source}.is_null())`, { create, part(1, source, `(*{value})`) })
		)
	elseif kind == "list" then
		local add =
			`{value}.{if string.find(found.template, "set$") then "insert" else "push_back"}(std::move({item}));`
		return each(items(source), `{typeOf(value)}::value_type {item}\{\};`, part(1, element, item), add)
	elseif kind == "array" then
		local length, index = found.length or `{value}.size()`, `index{depth}`
		local loop = cpp.block(counting(length, depth), { part(1, `{source}.at({index})`, `{value}[{index}]`) })
		return joined(requireLength(source, length), loop)
	elseif kind == "object" then
		return each(`{source}.{MEMBERS}`, `auto& {item} = {value}[{element}.first];`, part(2, `{element}.second`, item))
	elseif kind == "pairs" then
		local readKey = joined(`{typeOf(value)}::key_type {key}\{\};`, part(1, `{element}.at(0)`, key))
		local readItem = joined(`auto& {item} = {value}[std::move({key})];`, part(2, `{element}.at(1)`, item))
		return each(items(source), requireLength(element, 2), readKey, readItem)
	elseif kind == "tuple" then
		local lines = { requireLength(source, #found.parts) }
		for index in found.parts do
			table.insert(lines, part(index, `{source}.at({index - 1})`, `std::get<{index - 1}>({value})`))
		end
		return table.concat(lines, "\n")
	elseif kind == "variant" then
		local branches: { string } = {}
		for index in found.parts do
			local fill =
				{ `auto& {item} = {value}.template emplace<{index - 1}>();`, part(index, `{source}.at("value")`, item) }
			branches[index] = cpp.block(`if ({source}.at("index") == {index - 1})`, fill)
		end
		local unknown = failure(job, `std::string({job.key}) + " has no alternative with that index"`)
		return `{table.concat(branches, " else ")} else {scoped(unknown)}`
	end
	return readLeaf(found, source, value, job, if depth == 1 and job.field then job.field.bitWidth else nil)
end

local function recordBodies(record: RecordNode, job: Job): ({ string }, { string })
	local writes = { `{job.target} = {job.targetType}::object();` }
	local reads = { `static_cast<void>({job.source}.{MEMBERS}); // Fails unless it is an object.` }
	local fields = shape.fieldsOf(record)
	for _, field in fields do
		local node, kind, value = field.node, field.shape.kind, `value.{field.path}`
		job.key, job.field = cpp.stringLiteral(field.key), node
		table.insert(writes, write(field.shape, `{job.target}[{job.key}]`, value, 1, job))
		local statements =
			read(field.shape, `{job.source}.at({job.key})`, value, 1, job, node.isPacked or node.bitWidth ~= nil)
		local mayBeAbsent = kind == "optional" or kind == "pointer" or node.defaultValue
		table.insert(
			reads,
			if mayBeAbsent then cpp.block(`if ({job.source}.contains({job.key}))`, { statements }) else statements
		)
	end
	if #fields == 0 then
		table.insert(writes, "static_cast<void>(value);")
		table.insert(reads, "static_cast<void>(value);")
	end
	return writes, reads
end

local function enumBodies(enum: EnumNode, job: Job): ({ string }, { string })
	local function refusal(what: string, detail: string): string
		return failure(job, `{cpp.stringLiteral(`{enum.qualifiedName} has no {what} `)} + {detail}`)
	end
	local isFlags, alias = shape.isFlags(enum), `using Enum = {typeOf("value")};`
	local writes, tests = {}, {}
	for _, enumerator in cpp.distinctEnumerators(enum) do
		local name, own = cpp.stringLiteral(shape.nameOf(enumerator)), `Enum::{enumerator.name}`
		local isSet = `(all & bits({own})) == bits({own}) && (left & bits({own})) != 0`
		local add = { `{job.target}.push_back({name});`, `left &= ~bits({own});` }
		table.insert(
			writes,
			if isFlags
				then cpp.block(`if ({isSet})`, add)
				else cpp.block(`if (value == {own})`, { `{job.target} = {name};`, "return;" })
		)
	end
	for _, enumerator in enum.enumerators do
		local own = `Enum::{enumerator.name}`
		local take = if isFlags
			then { `all |= static_cast<unsigned long long>({own});`, "continue;" }
			else { `value = {own};`, "return;" }
		table.insert(tests, cpp.block(`if (name == {cpp.stringLiteral(shape.nameOf(enumerator))})`, take))
	end
	local function parse(from: string): string
		local name = `const auto& name = {from}.get_ref<const std::string&>();`
		return cpp.join("\n", name, table.concat(tests, "\n"), refusal("enumerator", "name"))
	end
	if isFlags then
		local bits = "const auto bits = [](Enum flags) { return static_cast<unsigned long long>(flags); };"
		local start = joined(
			alias,
			bits,
			"const auto all = bits(value);",
			"auto left = all;",
			`{job.target} = {job.targetType}::array();`
		)
		local finish = cpp.block("if (left != 0)", { refusal("name for the bits", "std::to_string(left)") })
		local loop = cpp.block(
			`for (const auto& element : {job.source}.get_ref<const nlohmann::json::array_t&>())`,
			{ parse("element") }
		)
		return { start, table.concat(writes, "\n"), finish }, {
			alias,
			"unsigned long long all = 0;",
			loop,
			"value = static_cast<Enum>(all);",
		}
	end
	local isEmpty = #enum.enumerators == 0
	table.insert(writes, 1, if isEmpty then `static_cast<void>({job.target});` else alias)
	table.insert(writes, refusal("name for", "std::to_string(static_cast<long long>(value))"))
	return writes, { if isEmpty then "static_cast<void>(value);" else alias, parse(job.source) }
end

-- The statements of the function that writes `node`, and those of the one that reads it.
function nlohmann.bodies(node: any, callee: Callee, style: Style?): ({ string }, { string })
	local job: any = table.clone(style or PLAIN)
	job.callee, job.key = callee, '""'
	if node.enumerators then
		return enumBodies(node, job)
	end
	return recordBodies(node, job)
end

return nlohmann
