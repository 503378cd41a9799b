--!strict
-- The code and the stub of one class, or of the functions of one name, while they are put together.

local context = require("./context")
local cpp = require("@codegen/cpp")
local probes = require("./probes")
local python = require("./python")
local report = require("./report")

-- These are the values of `FunctionKind` in the support header.
export type Kind = "Function" | "Method" | "Static" | "Operator" | "Constructor"

export type Overload = {
	node: Node,
	-- The parameters as the support header takes them, and as a stub has them.
	names: { string },
	stubs: { string },
	result: string,
	ranks: { number },
	body: { string },
	guesses: { report.Flaw },
	isImplicit: boolean?,
	-- For a member of an instantiation: a statement that compiles only if the instantiation can have it.
	probe: string?,
	position: number,
}

type Group = { name: string, kind: Kind, overloads: { Overload } }

export type Scope = {
	code: { string },
	stubs: { string },
	groups: { Group },
	-- Every name that it has so far.
	names: { [string]: boolean },
	-- The new name of each renamed member, by its old one.
	renamed: { string },
}

local scope = {}

function scope.new(): Scope
	return { code = {}, stubs = {}, groups = {}, names = {}, renamed = {} }
end

function scope.overload(node: Node, hasObject: boolean, result: string): Overload
	local first: { string } = if hasObject then { "self" } else {}
	return {
		node = node,
		names = first,
		stubs = table.clone(first),
		result = result,
		ranks = {},
		body = {},
		guesses = {},
		position = 0,
	}
end

function scope.addParameter(overload: Overload, name: string, annotation: string, isOptional: boolean)
	table.insert(overload.names, if isOptional then `{name}=` else name)
	table.insert(overload.stubs, `{name}: {annotation}{if isOptional then " = ..." else ""}`)
end

function scope.groupCalled(own: Scope, name: string): Group?
	for _, group in own.groups do
		if group.name == name then
			return group
		end
	end
	return nil
end

function scope.add(own: Scope, name: string, kind: Kind, overloads: { Overload })
	for _, overload in overloads do
		local group = scope.groupCalled(own, name)
		if group and (group.kind == "Static") ~= (kind == "Static") then
			report.omit(
				overload.node,
				{ cause = "Python cannot overload a method with a static one", fix = `rename: {name}_static` }
			)
		elseif not group and own.names[name] then
			report.omit(overload.node, { cause = `another member is called {name}`, fix = `rename: {name}_` })
		else
			local found: Group = group or { name = name, kind = kind, overloads = {} }
			if not group then
				table.insert(own.groups, found)
			end
			own.names[name], overload.position = true, #found.overloads
			table.insert(found.overloads, overload)
		end
	end
end

function scope.lambda(body: { string }): string
	local isUsed = string.find(table.concat(body), "call_", 1, true) ~= nil
	return cpp.block(`[](py_::Call&{if isUsed then " call_" else ""}) -> py_::Object`, body)
end

-- The closest match in C++ comes first. Of two that differ in `const` only, a writable object gets the non-const one.
local function isTriedBefore(left: Overload, right: Overload): boolean
	for index = 1, math.max(#left.ranks, #right.ranks) do
		if left.ranks[index] ~= right.ranks[index] then
			return (left.ranks[index] or -1) < (right.ranks[index] or -1)
		end
	end
	local isLeftConst, isRightConst =
		(left.node :: FunctionNode).isConst == true, (right.node :: FunctionNode).isConst == true
	return if isLeftConst == isRightConst then left.position < right.position else isRightConst
end

local function stubOf(group: Group): string
	local distinct: { Overload }, seen: { [string]: boolean } = {}, {}
	for _, overload in group.overloads do
		local key = table.concat(overload.stubs, ", ")
		if not seen[key] then
			seen[key] = true
			table.insert(distinct, overload)
		end
	end
	local stubs: { string }, isOverloaded = {}, #distinct > 1
	for index, overload in distinct do
		-- C++ overloads overlap in ways that mypy objects to, under codes that change with its version.
		local def = python.def(
			group.name,
			overload.stubs,
			overload.result,
			overload.node.comment,
			if isOverloaded then "type: ignore" else nil
		)
		stubs[index] = cpp.join(
			"\n",
			isOverloaded and "@typing.overload",
			group.kind == "Static" and `@{python.builtin("staticmethod")}`,
			def
		)
	end
	return table.concat(stubs, "\n")
end

local function definitionOf(group: Group): string
	local entries: { string }, docs: { string } = {}, {}
	for index, overload in group.overloads do
		local implicit = if overload.isImplicit then ", true" else ""
		entries[index] = `\{"{table.concat(overload.names, ",")}", {scope.lambda(overload.body)}{implicit}\},`
		local signature = python.withoutMarks(`{group.name}({table.concat(overload.stubs, ", ")}) -> {overload.result}`)
		context.addOnce(
			docs,
			cpp.join("\n", signature, overload.node.comment and python.indent(overload.node.comment.text))
		)
	end
	local doc = cpp.stringLiteral(table.concat(docs, "\n"))
	return `{cpp.block(`py_::define(scope_, "{group.name}", py_::{group.kind}, {doc},`, entries)});`
end

local function withoutFailingProbes(own: Scope)
	local statements: { string } = {}
	for _, group in own.groups do
		for _, overload in group.overloads do
			if overload.probe then
				context.addOnce(statements, overload.probe)
			end
		end
	end
	local fails = probes.failing(statements)
	for _, group in own.groups do
		for index = #group.overloads, 1, -1 do
			if fails[group.overloads[index].probe or ""] then
				report.omit(group.overloads[index].node, { cause = "it does not compile for these template arguments" })
				table.remove(group.overloads, index)
			end
		end
		own.names[group.name] = #group.overloads > 0
	end
end

-- Adds the functions to `code` and `stubs`. The code expects the class or the module in `scope_`.
function scope.finish(own: Scope)
	withoutFailingProbes(own)
	local isCounted: { [number]: boolean } = {}
	for _, group in own.groups do
		table.sort(group.overloads, isTriedBefore)
		for _, overload in group.overloads do
			context.data.bound += if isCounted[overload.node._registryId] then 0 else 1
			isCounted[overload.node._registryId] = true
			for _, guess in overload.guesses do
				report.guess(overload.node, guess)
			end
		end
		if #group.overloads > 0 then
			table.insert(own.code, definitionOf(group))
			table.insert(own.stubs, stubOf(group))
		end
	end
	if #own.renamed > 0 then
		table.insert(own.code, `py_::answerToOldNames(scope_, \{{table.concat(own.renamed, ", ")}\});`)
	end
end

-- The stub of a class, in whose body its own members hide the names outside.
function scope.classStub(own: Scope, head: string, comment: Comment?): string
	local body = python.unhide(
		cpp.join("\n", python.docstring(comment), table.concat(own.stubs, "\n")),
		function(name: string): boolean
			return own.names[name] == true
		end
	)
	return python.class(head, if body == "" then {} else { body })
end

return scope
