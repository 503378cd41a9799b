--!strict
-- Which declarations a module has. Every transform must come to the same answer, so this asks only the model.

local classes = require("@codegen/classes")
local context = require("./context")
local layout = require("./layout")
local naming = require("@codegen/naming")
local options = require("./options")

local selection = {}

function selection.isImported(peer: Peer): boolean
	return peer.isLinked or peer.outputPath ~= context.state.outputPath
end

-- The entity for a declaration, in this module or in one that it imports.
function selection.peerOf(id: Id): Peer?
	local peer: Peer? = json.decode(get_entity(id))
	if peer and selection.isImported(peer) then
		return if table.find(layout.imports(context.state.params), tostring(peer.params.pythonModule))
			then peer
			else nil
	end
	return peer
end

function selection.isRecord(node: Node): boolean
	return node.kind == "Struct" or node.kind == "Class" or node.kind == "Union"
end

function selection.isType(node: Node): boolean
	return selection.isRecord(node) or node.kind == "EnumeratorSpecifier"
end

-- Its destructor would be compiled here, where what it points to is unknown.
local function holdsAnUnknownType(record: WholeRecordNode): boolean
	if record.destructors[1] and not record.destructors[1].isDefaulted then
		return false
	end
	for _, field in record.memberVariables do
		local signature = field.typeSignature.canonical or field.typeSignature
		local item = signature.identifier.name == "unique_ptr"
			and not signature.isPointer
			and signature.identifier.templateArgs[1]
		local held: RecordNode? = if item then classes.get((item.canonical or item).typeId) else nil
		if held and held.isForwardDeclaration then
			return true
		end
	end
	return false
end

-- Why a class or an enum cannot be bound.
function selection.flawOf(node: Node): string?
	local record = node :: WholeRecordNode
	if record.templateDecl then
		return "it is a template"
	elseif record.isForwardDeclaration and (not selection.isRecord(node) or record.templateId) then
		return "it is only declared"
	elseif not pcall(naming.requireNameable, node, "") or (context.state.isC and not naming.typeNameFromC(node)) then
		return "it has no public name"
	elseif record.isForwardDeclaration then
		return nil
	elseif is_linkable(node._registryId) == false then
		return "its library does not export it"
	elseif selection.isRecord(node) and holdsAnUnknownType(record) then
		return "it owns an object of an incomplete type"
	end
	return nil
end

-- The instantiations that the option `instantiate` asks of a class template: the text of their arguments, by id.
function selection.instantiationsOf(template: Node): { [number]: string }
	local found: { [number]: string } = {}
	for _, written in options.texts(template, "instantiate", "arguments") do
		local symbols: { string } = json.decode(find_symbols(`{template.qualifiedName}<{written}>`))
		local id = symbols[1] and tonumber(symbols[1])
		if id then
			found[id] = written
		end
	end
	return found
end

-- The entity that brings a type into a module. A marker on a class brings the types inside it too.
export type Taken = { node: Node, peer: Peer, outer: number?, isMarked: boolean, arguments: string? }

local known: { [number]: Taken | false } = {}

local function find(id: number, templateId: number?): Taken?
	local peer, arguments = selection.peerOf(id), nil :: string?
	if templateId and not peer then
		-- Looking into an instantiation takes a parse, so its template is first asked whether it is wanted.
		peer = selection.peerOf(templateId)
		arguments = peer and selection.instantiationsOf(classes.get(templateId))[id]
		if not arguments then
			return nil
		end
	end
	local summary: SymbolSummary? = json.decode(symbol_summary(id))
	local parent = summary and summary.parent ~= "0" and tonumber(summary.parent)
	local outer: Taken? = if parent then selection.typeAt(parent) else nil
	local bringer = peer or (outer and outer.isMarked and outer.peer)
	local node: Node? = if bringer then classes.get(id) else nil
	if not bringer or not node or not selection.isType(node) or options.has(node, "skip") or selection.flawOf(node) then
		return nil
	end
	local isAlias = peer ~= nil and peer.registryId ~= id and arguments == nil
	local isInside = outer and not isAlias and not options.has(outer.node, "view")
	return {
		node = node,
		peer = bringer,
		outer = if outer and isInside then outer.node._registryId else nil,
		isMarked = bringer.isMarked or (outer ~= nil and outer.isMarked),
		arguments = arguments,
	}
end

-- `templateId` is needed for an instantiation.
function selection.typeAt(id: number, templateId: number?): Taken?
	if known[id] == nil then
		known[id] = find(id, templateId) or false :: false
	end
	return known[id] or nil
end

return selection
