--!strict
-- Records each declaration that is left out and each guess about ownership, with an entry for `annotate`.

local context = require("./context")

-- `fix` holds the options that may let the declaration be bound, as in `out: [size]`.
export type Flaw = { cause: string, fix: string? }

local entries: { string }, comments: { string } = {}, {}

local report = { entries = entries, comments = comments }

-- A key is a glob, in which the star of an operator needs brackets.
local function keyOf(node: Node): string
	local key = string.gsub(node.qualifiedName, "%*", "[*]")
	local callable = node :: FunctionNode
	if node.kind == "Macro" or not callable.parameters or #json.decode(find_symbols(node.qualifiedName)) < 2 then
		return key
	end
	local spellings: { string } = {}
	for index, parameter in callable.parameters do
		spellings[index] = parameter.typeSignature.spelling
	end
	return `{key}({table.concat(spellings, ", ")}){if callable.isConst then " const" else ""}`
end

local function add(label: string, name: string, reason: string, node: Node, fix: string): boolean
	local entry = `- {label}: {json.encode(name)}\n  because: {json.encode(reason)}`
	if node.identifier.name ~= "" then
		entry ..= `\n  annotate:\n    {json.encode(keyOf(node))}: \{{fix}\}`
	end
	local isNew = not table.find(entries, entry)
	context.addOnce(entries, entry)
	return isNew
end

-- For what has no counterpart in Python at all, such as a macro with parameters. The warning does not count it.
function report.passOver(node: Node, cause: string)
	add("left out", node.qualifiedName, cause, node, "skip: true")
end

function report.omit(node: Node, flaw: Flaw, what: string?)
	local name = what
		or if node.identifier.name == "" then `the declaration at {node.file}:{node.startLine}` else node.qualifiedName
	local cause = string.gsub(flaw.cause, "%s+", " ")
	if add("left out", name, cause, node, flaw.fix or "skip: true") then
		context.data.omitted += 1
		table.insert(comments, `// Left out: {name}, as {cause}.`)
	end
end

function report.guess(node: Node, guess: Flaw)
	add("guess", node.qualifiedName, guess.cause, node, guess.fix or "")
end

-- How an option names a parameter.
function report.nameAt(callable: FunctionNode, position: number): string
	local name = callable.parameters[position].name
	-- YAML would read these as booleans or as null.
	local isSpecial = table.find({ "true", "false", "null" }, string.lower(name)) ~= nil
	return if name == "" or isSpecial then tostring(position) else name
end

return report
