--!strict
-- For a rule that defines named types in one file, as TypeScriptTypes and JsonSchema do. Each transform defines its
-- entity, and hands the preamble the types that this one uses, since only a transform can ask the compiler.

local group = require("@codegen/group")
local shape = require("@codegen/shape")
local typescript = require("@codegen/typescript")

-- The entity comes first in a transform's data, and has no text there.
type Definition = { id: number, name: string, owner: string, text: string }

local definitions = {}

-- A bad name is for the transform to report, at its declaration.
local function nameOf(entity: Entity): string
	local ok, name = pcall(typescript.nameOf, json.decode(get_node(entity.registryId)))
	return if ok then name else entity.structName
end

-- For a grouping script: sends all entities to `path`, sorted by the names of their definitions.
function definitions.route(entities: { GroupingEntity }, path: string): { group.Route }
	return group.intoSortedFile(entities, path, nameOf)
end

-- For a transform: `define` gives the text for one type. It is called for the entity and for each type that it uses.
function definitions.transform(node: Node & TransformInput, define: (Node) -> string): TransformResult
	shape.requireConvertible(node)
	local all: { Definition } = {}
	for index, other in { node :: Node, table.unpack(shape.reachedFrom({ node })) } do
		local peer: Peer? = json.decode(get_entity(other._registryId))
		local isElsewhere = index == 1
			or (
				peer ~= nil
				and peer.registryId == other._registryId
				and not peer.isLinked
				and peer.outputPath == node._outputPath
			)
		local owner = `{other.qualifiedName} ({other.file})`
		all[index] = {
			id = other._registryId,
			name = typescript.nameOf(other),
			owner = owner,
			text = if isElsewhere then "" else define(other),
		}
	end
	return { source = define(node), data = all }
end

-- The definitions of the types that are used but not marked, sorted by name.
function definitions.unmarked(input: PreambleInput): { string }
	local byName: { [string]: Definition }, names: { string } = {}, {}
	for _, entity in input.entities do
		-- One that was left out has no data.
		for _, found in (entity.data or {}) :: { Definition } do
			local other = byName[found.name]
			-- TypeScript would merge two interfaces of one name without a word.
			if other and other.id ~= found.id then
				error(
					`{other.owner} and {found.owner} would both be called {found.name}; put [[codegen::rename("...")]] on one`,
					0
				)
			elseif not other and found.text ~= "" then
				table.insert(names, found.name)
			end
			byName[found.name] = other or found
		end
	end
	table.sort(names)
	for index, name in names do
		names[index] = byName[name].text
	end
	return names
end

return definitions
