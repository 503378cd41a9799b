--!strict
-- Writes the statements that convert one value of any shape to and from nlohmann::json.

local classes = require("@codegen/classes")
local cpp = require("@codegen/cpp")
local naming = require("@codegen/naming")
local shape = require("@codegen/shape")

type Shape = shape.Shape

-- Gives the function that converts a nested record or enum; `direction` is "to" or "from".
export type Callee = (node: Node, direction: string) -> string

-- The names of the JSON value that is written, of its type, and of the one that is read. `checks` is what stands
-- before the functions of `codegen/jsonchecks`; without it, numbers and lengths are not checked, and faults have no place.
-- `isDelegated` says whether a base is converted by its own functions.
export type Style = {
	target: string,
	targetType: string,
	source: string,
	checks: string?,
	hasMakeUnique: boolean,
	isDelegated: ((base: RecordNode) -> boolean)?,
}

export type Job = { style: Style, callee: Callee, field: VariableNode? }

local jsonvalues = {}

local function joined(...: string): string
	return table.concat({ ... }, "\n")
end

-- The statements in braces of their own.
function jsonvalues.scoped(...: string): string
	return `\{\n{cpp.indent(joined(...))}\n\}`
end

-- The C++ type of an expression, without a reference or `const`.
function jsonvalues.typeOf(value: string): string
	return `typename std::decay<decltype({value})>::type`
end

local scoped, typeOf = jsonvalues.scoped, jsonvalues.typeOf

-- The statement that reports bad input. `message` is a C++ expression.
function jsonvalues.failure(job: Job, message: string): string
	return if job.style.checks then `{job.style.checks}fail({message});` else `throw std::invalid_argument({message});`
end

-- Wraps the statements, so that the message of a fault in them names `step`, which is a key or an index.
function jsonvalues.at(job: Job, step: string, ...: string): string
	return if job.style.checks then `{cpp.block(`{job.style.checks}at({step}, [&]`, { ... })});` else scoped(...)
end

-- An expression for `source` as an object, an array or a string, as `part` says. It fails if the value is none.
function jsonvalues.as(job: Job, source: string, part: string): string
	local expected = `"{if part == "string" then "a" else "an"} {part}"`
	return if job.style.checks
		then `{job.style.checks}as<nlohmann::json::{part}_t>({source}, {expected})`
		else `{source}.get_ref<const nlohmann::json::{part}_t&>()`
end

local at, as = jsonvalues.at, jsonvalues.as

local function checked(job: Job, call: string): string
	return (job.style.checks or error("this type needs the functions of codegen/jsonchecks", 0)) .. call
end

local function lengthOf(found: Shape, value: string): string
	return if found.length == 0
		then `sizeof({value}) / sizeof({value}[0])`
		else tostring(found.length or `{value}.size()`)
end

local function counting(length: string, depth: number): string
	return `for (std::size_t index{depth} = 0; index{depth} < {length}; ++index{depth})`
end

local function warnOfSlicing(found: Shape, job: Job)
	local pointee = found.kind == "pointer"
		and found.parts[1].kind == "record"
		and found.parts[1].node :: WholeRecordNode
	if pointee and job.field and not pointee.isFinal and classes.hasVirtualMethods(pointee) then
		local sliced =
			`field '{job.field.qualifiedName}' may point to a class derived from {pointee.qualifiedName}, which is sliced`
		warn(`{sliced}; the option tag on that class keeps it whole`)
	end
end

local function writeTagged(found: Shape, target: string, value: string, depth: number, job: Job): string
	local branches: { string }, object = {}, `object{depth}`
	for index, part in found.parts do
		local class = part.node :: Node
		local name = naming.typeName(class)
		branches[index] = cpp.block(`if (typeid({object}) == typeid({name}))`, {
			`{job.callee(class, "to")}({target}, *static_cast<const {name}*>(dynamic_cast<const void*>(&{object})));`,
			`{target}[{cpp.stringLiteral(found.tag :: string)}] = {cpp.stringLiteral(shape.nameOf(class))};`,
		})
	end
	local unknown =
		cpp.stringLiteral(`this class derives from {(found.node :: Node).qualifiedName}, but is not marked: `)
	table.insert(branches, scoped(jsonvalues.failure(job, `std::string({unknown}) + typeid({object}).name()`)))
	return joined(
		`{target} = nullptr;`,
		cpp.block(`if ({value})`, { `const auto& {object} = *{value};`, table.concat(branches, " else ") })
	)
end

local function writeLeaf(found: Shape, target: string, value: string, job: Job): string
	if found.kind == "parameter" then
		return checked(job, `writeAny({target}, {value});`)
	elseif found.kind == "wideString" then
		return `{target} = {checked(job, `narrow({value})`)};`
	elseif found.kind == "cString" then
		return `{target} = nullptr;\nif ({value}) {target} = {value};`
	end
	local leaves: { [string]: string } = {
		-- The items of a std::vector<bool> are no bools.
		boolean = `static_cast<bool>({value})`,
		byte = `static_cast<unsigned>({value})`,
		duration = `{value}.count()`,
		timePoint = `{value}.time_since_epoch().count()`,
		string = if found.template then `std::string({value})` else value,
		bits = `{value}.to_string()`,
		path = `{value}.generic_string()`,
		nothing = "nullptr",
		-- A hand-written conversion may be for nlohmann::json alone.
		custom = `nlohmann::json({value})`,
	}
	return cpp.join(
		"\n",
		found.kind == "nothing" and `static_cast<void>({value});`,
		`{target} = {leaves[found.kind] or value};`
	)
end

-- The statements that store `value` in the JSON value `target`. `depth` keeps the names of nested loops apart.
function jsonvalues.write(found: Shape, target: string, value: string, depth: number, job: Job): string
	local kind, item, slot = found.kind, `item{depth}`, `slot{depth}`
	local function part(index: number, partTarget: string, partValue: string): string
		return jsonvalues.write(found.parts[index], partTarget, partValue, depth + 1, job)
	end
	local function each(container: string, ...: string): string
		local loop = if found.length
			then counting(lengthOf(found, value), depth)
			else `for (const auto& {item} : {value})`
		return joined(`{target} = {job.style.targetType}::{container}();`, cpp.block(loop, { ... }))
	end
	local newSlot = `auto& {slot} = {target}.emplace_back();`
	warnOfSlicing(found, job)

	if kind == "record" or kind == "enum" then
		return `{job.callee(found.node :: Node, "to")}({target}, {value});`
	elseif kind == "tagged" then
		return writeTagged(found, target, value, depth, job)
	elseif kind == "atomic" then
		return scoped(`const auto {item} = {value}.load();`, part(1, target, item))
	elseif kind == "optional" or kind == "pointer" then
		return joined(`{target} = nullptr;`, cpp.block(`if ({value})`, { part(1, target, `(*{value})`) }))
	elseif kind == "list" or kind == "array" then
		return each("array", newSlot, part(1, slot, if found.length then `{value}[index{depth}]` else item))
	elseif kind == "object" then
		return each("object", part(2, `{target}[std::string({item}.first)]`, `{item}.second`))
	elseif kind == "pairs" then
		return each("array", newSlot, part(1, `{slot}[0]`, `{item}.first`), part(2, `{slot}[1]`, `{item}.second`))
	elseif kind == "tuple" or kind == "variant" then
		local isTuple = kind == "tuple"
		local lines = {
			if isTuple then `{target} = {job.style.targetType}::array();` else `{target}["index"] = {value}.index();`,
		}
		for index in found.parts do
			local own =
				part(index, `{target}[{if isTuple then index - 1 else '"value"'}]`, `std::get<{index - 1}>({value})`)
			table.insert(lines, if isTuple then own else cpp.block(`if ({value}.index() == {index - 1})`, { own }))
		end
		return table.concat(lines, "\n")
	end
	return writeLeaf(found, target, value, job)
end

local function number(name: string?, source: string, of: string, job: Job, width: number?): string
	if not job.style.checks then
		return `{source}.get<typename std::decay<{of}>::type>()`
	end
	local check = if string.find(name or "", "float") or string.find(name or "", "double") then "real" else "integer"
	return checked(job, `{check}<{of}>({source}{if width then `, "", {width}` else ""})`)
end

local function readLeaf(found: Shape, source: string, value: string, job: Job, width: number?): string
	local kind = found.kind
	if kind == "number" then
		return `{value} = {number(found.template, source, `decltype({value})`, job, width)};`
	elseif kind == "byte" then
		return `{value} = static_cast<std::byte>({number("char", source, "unsigned char", job)});`
	elseif kind == "duration" or kind == "timePoint" then
		local ticks = number(found.parts[1].template, source, `{typeOf(value)}::rep`, job)
		return `{value} = {typeOf(value)}({if kind == "duration" then ticks else `{typeOf(value)}::duration({ticks})`});`
	elseif kind == "custom" and found.isByValue then
		return `{value} = {source}.get<{typeOf(value)}>();`
	elseif kind == "parameter" then
		return checked(job, `readAny({source}, {value});`)
	elseif kind == "bits" or kind == "wideString" then
		return `{value} = {checked(
			job,
			`{if kind == "bits" then "bitsOf" else "widen"}<{typeOf(value)}>({as(job, source, "string")})`
		)};`
	end
	local leaves: { [string]: string } = {
		boolean = `{value} = {source}.get<bool>();`,
		json = `{value} = {source};`,
		path = `{value} = {source}.get<std::string>();`,
		nothing = `static_cast<void>({source});\nstatic_cast<void>({value});`,
	}
	return leaves[kind] or `{source}.get_to({value});`
end

-- The pointer gets its object before that is filled, so nothing leaks after a fault.
local function creation(found: Shape, value: string, pointee: string, item: string, job: Job): string
	local owner = `owner_{item}`
	local made = if found.template == "shared_ptr"
		then `std::make_shared<{pointee}>()`
		elseif job.style.hasMakeUnique then `std::make_unique<{pointee}>()`
		else `std::unique_ptr<{pointee}>(new {pointee}())`
	return joined(`auto {owner} = {made};`, `auto& {item} = *{owner};`, `{value} = std::move({owner});`)
end

local function readTagged(found: Shape, source: string, value: string, depth: number, job: Job): string
	local key, name, item = cpp.stringLiteral(found.tag :: string), `name{depth}`, `item{depth}`
	local branches: { string }, names: { string } = {}, {}
	for index, part in found.parts do
		local class = part.node :: Node
		names[index] = shape.nameOf(class)
		local fill = {
			creation(found, value, naming.typeName(class), item, job),
			`{job.callee(class, "from")}({source}, {item});`,
		}
		branches[index] = cpp.block(`if ({name} == {cpp.stringLiteral(names[index])})`, fill)
	end
	local unknown = jsonvalues.failure(job, cpp.stringLiteral(`expected one of: {table.concat(names, ", ")}`))
	table.insert(branches, scoped(at(job, key, unknown)))
	return joined(
		`{value}.reset();`,
		cpp.block(`if (!{source}.is_null())`, {
			`static_cast<void>({as(job, source, "object")});`,
			`std::string {name};`,
			at(job, key, `{source}.at({key}).get_to({name});`),
			table.concat(branches, " else "),
		})
	)
end

local function readVariant(found: Shape, source: string, value: string, depth: number, job: Job): string
	local branches: { string }, item, chosen = {}, `item{depth}`, `index{depth}`
	for index, part in found.parts do
		local fill = at(job, '"value"', jsonvalues.read(part, `{source}.at("value")`, item, depth + 1, job))
		branches[index] = cpp.block(
			`if ({chosen} == {index - 1})`,
			{ `auto& {item} = {value}.template emplace<{index - 1}>();`, fill }
		)
	end
	table.insert(
		branches,
		scoped(at(job, '"index"', jsonvalues.failure(job, `"expected an index below {#found.parts}"`)))
	)
	return scoped(
		`static_cast<void>({as(job, source, "object")});`,
		`std::size_t {chosen} = 0;`,
		at(job, '"index"', `{chosen} = {number("long", `{source}.at("index")`, "std::size_t", job)};`),
		table.concat(branches, " else ")
	)
end

-- The statements that fill `value` from the JSON value `source`. No reference binds to a value that `isPacked`.
function jsonvalues.read(
	found: Shape,
	source: string,
	value: string,
	depth: number,
	job: Job,
	isPacked: boolean?
): string
	local kind, item, key, index = found.kind, `item{depth}`, `key{depth}`, `index{depth}`
	local element = `{source}.at({index})`
	local function part(position: number, partSource: string, partValue: string): string
		return jsonvalues.read(
			found.parts[position],
			partSource,
			partValue,
			depth + 1,
			job,
			found.length ~= nil and isPacked
		)
	end
	local function requireArray(of: string, length: string?): string
		local checks = job.style.checks
		return if checks
			then `{checks}items({of}{if length then `, "", {length}` else ""});`
			else `static_cast<void>({as(job, of, "array")});`
	end
	local function each(...: string): string
		return joined(
			requireArray(source),
			`{value}.clear();`,
			cpp.block(counting(`{source}.size()`, depth), { at(job, index, ...) })
		)
	end

	if isPacked and not found.length and kind ~= "number" and kind ~= "boolean" then
		-- No reference binds to a bit-field or to a packed one.
		local copy = `copy{depth}`
		return scoped(
			`auto {copy} = {value};`,
			jsonvalues.read(found, source, copy, depth + 1, job),
			`{value} = {copy};`
		)
	elseif kind == "record" or kind == "enum" then
		return `{job.callee(found.node :: Node, "from")}({source}, {value});`
	elseif kind == "tagged" then
		return readTagged(found, source, value, depth, job)
	elseif kind == "variant" then
		return readVariant(found, source, value, depth, job)
	elseif kind == "atomic" then
		return scoped(`auto {item} = {value}.load();`, part(1, source, item), `{value}.store({item});`)
	elseif kind == "optional" or kind == "pointer" then
		local create = if kind == "optional"
			then `auto& {item} = {value}.emplace({typeOf(value)}::value_type());`
			else creation(found, value, typeOf(`*{value}`), item, job)
		return joined(`{value}.reset();`, cpp.block(`if (!{source}.is_null())`, { create, part(1, source, item) }))
	elseif kind == "list" then
		local add =
			`{value}.{if string.find(found.template :: string, "set$") then "insert" else "push_back"}(std::move({item}));`
		return each(`{typeOf(value)}::value_type {item}\{\};`, part(1, element, item), add)
	elseif kind == "array" then
		local length = lengthOf(found, value)
		return joined(
			requireArray(source, length),
			cpp.block(counting(length, depth), { at(job, index, part(1, element, `{value}[{index}]`)) })
		)
	elseif kind == "object" then
		local fill = at(job, `{key}.first`, `auto& {item} = {value}[{key}.first];`, part(2, `{key}.second`, item))
		return joined(`{value}.clear();`, cpp.block(`for (const auto& {key} : {as(job, source, "object")})`, { fill }))
	elseif kind == "pairs" then
		local place = if string.find(found.template :: string, "multi")
			then `{value}.emplace(std::move({key}), {typeOf(value)}::mapped_type())->second`
			else `{value}[std::move({key})]`
		local readKey = joined(`{typeOf(value)}::key_type {key}\{\};`, at(job, '"0"', part(1, `{element}.at(0)`, key)))
		return each(
			requireArray(element, "2"),
			readKey,
			`auto& {item} = {place};`,
			at(job, '"1"', part(2, `{element}.at(1)`, item))
		)
	elseif kind == "tuple" then
		local lines = { requireArray(source, tostring(#found.parts)) }
		for position in found.parts do
			local own = part(position, `{source}.at({position - 1})`, `std::get<{position - 1}>({value})`)
			table.insert(lines, at(job, `"{position - 1}"`, own))
		end
		return table.concat(lines, "\n")
	end
	return readLeaf(found, source, value, job, if depth == 1 and job.field then job.field.bitWidth else nil)
end

return jsonvalues
