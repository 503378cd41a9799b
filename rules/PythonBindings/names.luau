--!strict
-- The Python name of each declaration. Of two that would share one, the later gets its namespace in its name.

local classes = require("@codegen/classes")
local context = require("./context")
local cpp = require("@codegen/cpp")
local layout = require("./layout")
local options = require("./options")
local python = require("./python")
local selection = require("./selection")

local names = {}

function names.ofArgument(name: string): string
	return python.name(if context.state.params.pythonNames == "snake_case" then python.snakeCase(name) else name)
end

-- A `rename` that is no identifier is meant for another rule, as a key in JSON.
local function renamed(node: Node): string?
	local wanted = options.text(node, "rename", "name")
	return if wanted and python.isIdentifier(wanted) then python.name(wanted) else nil
end

-- Its name in a class or an enum, or in a module where nothing else has that name.
function names.of(node: Node): string
	local variable = node :: VariableNode
	local isField = node.kind == "Variable" and node.access ~= "none" and not variable.isStatic
	local isConverted = isField or node.kind == "Function"
	return renamed(node) or (if isConverted then names.ofArgument else python.name)(node.identifier.name)
end

-- The name that a declaration had without its `rename`, to which it still answers.
function names.former(node: Node): string?
	local former = python.name(node.identifier.name)
	return if renamed(node) and renamed(node) ~= former then former else nil
end

-- `std::vector<unsigned int>` gives `vector_unsigned_int`.
function names.ofArguments(written: string): string
	local bare = string.gsub(string.gsub(string.gsub(written, "[%w_]*::", ""), "%*", " pointer"), "%-", " minus ")
	return (string.gsub(string.match(bare, "[%w_].*[%w_]") or string.match(bare, "[%w_]") or "", "[^%w_]+", "_"))
end

-- The entity that puts a declaration at the level of a module, if any does.
local function bringerOf(id: number): Peer?
	local summary: SymbolSummary = json.decode(symbol_summary(id))
	if summary.kind == "EnumValue" then
		return selection.peerOf(id) or bringerOf(tonumber(summary.parent) :: number)
	end
	local peer = selection.peerOf(id)
	local node: Node? = if peer then classes.get(id) else nil
	if not node or options.has(node, "skip") then
		return nil
	elseif selection.isType(node) then
		local taken = selection.typeAt(id)
		return if taken and not taken.outer then peer else nil
	elseif node.kind == "Typedef" or node.kind == "TypeAlias" then
		-- `typedef struct db db` brings no second name.
		local written = (node :: AliasNode).targetType
		local target = written.canonical or written
		local isOther = target.typeId ~= nil and target.identifier.name ~= node.identifier.name
		return if isOther and node.access == "none" then peer else nil
	end
	return peer
end

local function isInTheSameModule(peer: Peer, other: Peer): boolean
	return other.outputPath == peer.outputPath and other.params.pythonModule == peer.params.pythonModule
end

-- The declarations before `node` that want its name in its module.
local function earlierRivals(node: Node, peer: Peer): { Node }
	local rivals: { Node }, scope = {}, table.concat(layout.submodulesOf(node, peer.params), ".")
	local namesakes: { string } = json.decode(find_namesakes(node.identifier.name))
	for _, symbol in if #namesakes > 1 or node.kind == "Macro" then namesakes else {} do
		local id = tonumber(symbol) :: number
		local bringer = id ~= node._registryId and bringerOf(id)
		local other: Node? = if bringer then classes.get(id) else nil
		local isOverload = other and other.kind == "Function" and node.kind == "Function"
		if id == node._registryId or (other and isOverload and other.qualifiedName == node.qualifiedName) then
			break
		elseif
			other
			and bringer
			and isInTheSameModule(peer, bringer)
			and not (bringer.isMarked and peer.isMarked)
			and #other.identifier.templateArgs == 0
			and names.of(other) == names.of(node)
			and table.concat(layout.submodulesOf(other, peer.params), ".") == scope
		then
			table.insert(rivals, other)
		end
	end
	return rivals
end

-- Whether the module has a declaration that is called so in C++.
function names.isTaken(name: string): boolean
	for _, symbol in json.decode(find_namesakes(name)) :: { string } do
		if bringerOf(tonumber(symbol) :: number) then
			return true
		end
	end
	return false
end

-- Its namespaces without the inline ones, or else all the scopes around it.
local function prefixOf(node: Node): string
	local words: { string } = {}
	for _, namespace in cpp.namespacesOf(node) do
		if not namespace.isInline then
			table.insert(words, namespace.name)
		end
	end
	return table.concat(if #words > 0 and node.access == "none" then words else node._namespaces, "_")
end

-- Its name at the level of a module, and the declaration that took the plain one, if any.
function names.inModule(node: Node, peer: Peer): (string, Node?)
	local name = names.of(node)
	if not renamed(node) and name ~= python.name(node.identifier.name) and names.isTaken(name) then
		-- `GetSize` stays as it is beside a `get_size`.
		name = node.identifier.name
	end
	local rivals: { Node } = if renamed(node) or #node.identifier.templateArgs > 0
		then {}
		else earlierRivals(node, peer)
	local prefix, hasSuffix = "", false
	for _, rival in rivals do
		local isBeside = table.concat(rival._namespaces, "::") == table.concat(node._namespaces, "::")
		prefix = if isBeside then prefix else prefixOf(node)
		hasSuffix = hasSuffix or isBeside or prefix == ""
	end
	return cpp.join("_", prefix, name) .. (if hasSuffix then "_" else ""), rivals[1]
end

-- The same for the transform that binds the declaration. It gives the submodule's path too, and warns of a clash.
function names.claim(node: Node, peer: Peer): (string, string)
	local name, rival = names.inModule(node, peer)
	if rival then
		local cause = `{node.qualifiedName} is called {name} in Python, as {rival.qualifiedName} has its name`
		warn_at(node._registryId, `{cause}; the option rename gives it another`)
	end
	local submodule = table.concat(layout.submodulesOf(node, peer.params), ".")
	context.claim(cpp.join(".", submodule, name), node)
	return name, submodule
end

return names
